// SPDX-License-Identifier: GPL-3.0-or-later
#include "detection/tone_notch.h"

#include "channel/draws.h"
#include "dsp/peak.h"
#include "dsp/quantile.h"
#include "kernels/vector_kernels.h"
#include "support/seeds.h"

#include <algorithm>
#include <numeric>

namespace gr::uwbstc
{
namespace
{

constexpr int most_notches = 16;
//! Their mean spectrum is good to an eighth, so noise never stands out as a tone does.
constexpr int measured_windows = 64;
constexpr float least_peak = 3;
//! The level around a peak is the median over this many resolved bins on each side.
constexpr int surrounding_bins = 8;

//! Four bins or more for each that a window resolves, so that a parabola fits a peak.
int padded_size(int taps)
{
    int size = 16;
    while (size < 4 * taps) {
        size *= 2;
    }
    return size;
}

} // namespace

tone_notch::tone_notch(int taps, const std::vector<float>& pulse)
    : d_taps(taps), d_size(padded_size(taps)), d_transform(d_size)
{
    std::fill_n(d_transform.get_inbuf(), d_size, 0.0F);
    if (!pulse.empty()) {
        std::vector<float> window = pulse;
        window.resize(taps);
        d_windows = window.data();
        d_count = 1;
        measure_spectrum();
        d_windows = nullptr;
        const float peak = *std::max_element(d_spectrum.begin(), d_spectrum.end());
        for (const float power : d_spectrum) {
            d_pulse_spectrum.push_back(power / peak);
        }
    }
}

float tone_notch::signal_level(int bin) const
{
    constexpr float in_band = 0.25;
    std::vector<float> gains;
    for (std::size_t other = 0; other < d_pulse_spectrum.size(); ++other) {
        if (d_pulse_spectrum[other] >= in_band && !std::isnan(d_spectrum[other])) {
            gains.push_back(d_spectrum[other] / d_pulse_spectrum[other]);
        }
    }
    return gains.empty() ? 0 : quantile(std::move(gains), 0.5) * d_pulse_spectrum[bin];
}

void tone_notch::apply(float* values, std::size_t windows)
{
    d_windows = values;
    d_count = static_cast<int>(windows);
    for (int notch = 0; notch < most_notches; ++notch) {
        measure_spectrum();
        if (!notch_highest_peak()) {
            break;
        }
    }
}

void tone_notch::measure_spectrum()
{
    const int taps = d_taps;
    const int windows = d_count;
    d_spectrum.assign(d_size / 2 + 1, 0.0F);
    for (int i = 0; i < std::min(windows, measured_windows); ++i) {
        // An even stride could meet the same slot of every codeword.
        const int window =
            windows > measured_windows ? random_choice(random_word(0, i), windows) : i;
        std::copy_n(&d_windows[window * taps], taps, d_transform.get_inbuf());
        d_transform.execute();
        const gr_complex* bins = d_transform.get_outbuf();
        for (float& power : d_spectrum) {
            power += bins->real() * bins->real() + bins->imag() * bins->imag();
            ++bins;
        }
    }
}

bool tone_notch::notch_highest_peak()
{
    const auto last = static_cast<int>(d_spectrum.size()) - 1;
    const auto peak = static_cast<int>(
        std::max_element(d_spectrum.begin(), d_spectrum.end()) - d_spectrum.begin());
    const float power = d_spectrum[peak];
    // The spectrum is its own mirror image at both ends.
    const float left = d_spectrum[std::abs(peak - 1)];
    const float right = d_spectrum[last - std::abs(last - peak - 1)];

    const int reach = surrounding_bins * d_size / d_taps;
    const auto first = d_spectrum.begin() + std::max(peak - reach, 0);
    const auto end = d_spectrum.begin() + std::min(peak + reach, last) + 1;
    if (!std::isfinite(std::accumulate(first, end, 0.0F))) {
        return false;
    }
    const float level =
        std::max(quantile(std::vector(first, end), 0.5), signal_level(peak));
    if (power <= least_peak * level) {
        return false;
    }
    const double between = parabolic_peak(left, power, right).value_or(0);
    scale_frequency((peak + between) / d_size, std::sqrt(level / power));
    return true;
}

void tone_notch::scale_frequency(double frequency, float gain)
{
    const int taps = d_taps;
    std::vector<float> wave(taps);
    // About the middle of a window, the cosine and the sine are orthogonal.
    for (const double phase : { 0.0, 0.25 }) {
        for (int i = 0; i < taps; ++i) {
            wave[i] = static_cast<float>(
                std::cos(full_turn * (frequency * (i - (taps - 1) / 2.0) + phase)));
        }
        const float energy = kernels::dot(wave.data(), wave.data(), taps);
        for (int at = 0; energy > 1e-6F && at < d_count * taps; at += taps) {
            const float along = kernels::dot(&d_windows[at], wave.data(), taps) / energy;
            kernels::scale_add(wave.data(), (gain - 1) * along, &d_windows[at], taps);
        }
    }
}

} // namespace gr::uwbstc
