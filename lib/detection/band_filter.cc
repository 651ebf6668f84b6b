// SPDX-License-Identifier: GPL-3.0-or-later
#include "detection/band_filter.h"

#include "kernels/vector_kernels.h"

#include <algorithm>
#include <cmath>
#include <complex>

namespace gr::uwbstc
{
namespace
{

std::vector<float> wiener_taps(const std::vector<float>& pulse)
{
    constexpr double pi = 3.14159265358979323846;
    // A peak SNR of 10 dB is where the rarer errors happen; 0.05 to 0.2 do as well.
    constexpr double knee = 0.1;
    const int half = static_cast<int>(pulse.size()) / 2;
    const int bins = 4 * static_cast<int>(pulse.size());
    const auto frequency = [bins](int bin) { return pi * (bin + 0.5) / bins; };

    std::vector<double> spectrum(bins);
    for (int bin = 0; bin < bins; ++bin) {
        const std::complex<double> turn = std::polar(1.0, frequency(bin));
        std::complex<double> sum = 0;
        for (const double tap : pulse) {
            sum = sum * turn + tap;
        }
        spectrum[bin] = std::norm(sum);
    }
    const double peak = *std::max_element(spectrum.begin(), spectrum.end());
    std::vector<float> taps(2 * half + 1);
    for (int bin = 0; bin < bins; ++bin) {
        const double gain = std::sqrt(spectrum[bin] / (spectrum[bin] + knee * peak));
        for (int lag = -half; lag <= half; ++lag) {
            taps[half + lag] +=
                static_cast<float>(gain * std::cos(frequency(bin) * lag) / bins);
        }
    }
    return taps;
}

} // namespace

band_filter::band_filter(const std::vector<float>& pulse, int window)
    : d_taps(wiener_taps(pulse)), d_window(window), d_padded(window + d_taps.size() - 1)
{
}

void band_filter::apply(const float* windows, int stride, int count, float* out)
{
    for (int i = 0; i < count; ++i, windows += stride, out += d_window) {
        std::copy_n(windows, d_window, &d_padded[d_taps.size() / 2]);
        std::fill_n(out, d_window, 0.0F);
        kernels::correlate_add(
            d_padded.data(), d_taps.data(), d_taps.size(), out, d_window);
    }
}

} // namespace gr::uwbstc
