// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio/rails.h"

#include "dsp/quantile.h"
#include "kernels/vector_kernels.h"

namespace gr::uwbstc
{

void mute_noise_bursts(const burst_rails& burst, int window, float loudest_signal)
{
    constexpr float loudest_over_median = 3.0F;
    std::vector<float> powers;
    for (int antenna = 0; antenna < burst.antennas; ++antenna) {
        auto real = burst.real(antenna);
        auto imag = burst.imag(antenna);
        powers.clear();
        for (int at = 0; at < burst.samples; at += window) {
            const int count = std::min(window, burst.samples - at);
            powers.push_back((kernels::dot(&real[at], &real[at], count) +
                              kernels::dot(&imag[at], &imag[at], count)) /
                             static_cast<float>(count));
        }
        if (*std::max_element(powers.begin(), powers.end()) <= loudest_signal) {
            continue;
        }
        const float limit =
            std::max(loudest_over_median * quantile(powers, 0.5), loudest_signal);
        for (int at = 0; at < burst.samples; at += window) {
            if (const float power = powers[at / window]; power > limit) {
                const int count = std::min(window, burst.samples - at);
                real.segment(at, count) *= limit / power;
                imag.segment(at, count) *= limit / power;
            }
        }
    }
}

} // namespace gr::uwbstc
