// SPDX-License-Identifier: GPL-3.0-or-later
#include "detection/band_filter.h"

#include "kernels/vector_kernels.h"
#include "kernels/window_kernels.h"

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

constexpr int piece = kernels::window_filter::piece;
constexpr int group = kernels::window_filter::group;

int rounded_up(std::size_t count, int step)
{
    return (static_cast<int>(count) + step - 1) / step * step;
}

} // namespace

band_filter::band_filter(const std::vector<float>& pulse, int window)
    : d_taps(wiener_taps(pulse)),
      d_window(window),
      d_length(rounded_up(window, piece)),
      d_padded(window + d_taps.size() - 1)
{
    constexpr int most_kernel_taps = 8192;
    const auto count = static_cast<int>(d_taps.size());
    if (d_length > most_kernel_taps / rounded_up(count, group)) {
        return;
    }
    for (int first = 0; first < d_length; first += piece) {
        for (int tap = 0; tap < rounded_up(count, group); ++tap) {
            for (int sample = first; sample < first + piece; ++sample) {
                const int source = sample + tap - count / 2;
                const bool is_inside = sample < window && source >= 0 && source < window;
                d_kernel_taps.push_back(tap < count && is_inside ? d_taps[tap] : 0);
            }
        }
    }
}

void band_filter::apply_padded(const float* window, float* out)
{
    std::copy_n(window, d_window, &d_padded[d_taps.size() / 2]);
    std::fill_n(out, d_length, 0.0F);
    kernels::correlate_add(d_padded.data(), d_taps.data(), d_taps.size(), out, d_window);
}

void band_filter::apply(const source& in, int first, int count, float* out)
{
    // The kernel reads beyond each window, which those at the ends do not allow.
    const int taps = rounded_up(d_taps.size(), group);
    const int ends = rounded_up(taps + d_length - d_window, in.stride) / in.stride;
    const int begin = std::max(first, ends);
    const int end =
        d_kernel_taps.empty() ? 0 : std::min(first + count, in.windows - ends);
    for (int i = first; i < first + count; ++i) {
        if (i < begin || i >= end) {
            apply_padded(in.samples + i * in.stride, out + i * d_length);
        }
    }
    if (begin < end) {
        const kernels::window_filter filter{ static_cast<std::size_t>(d_length / piece),
                                             static_cast<std::size_t>(taps / group),
                                             d_kernel_taps.data() };
        kernels::filter_windows(filter,
                                in.samples + begin * in.stride - d_taps.size() / 2,
                                in.stride,
                                end - begin,
                                out + begin * d_length);
    }
}

} // namespace gr::uwbstc
