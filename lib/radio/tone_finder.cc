// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio/tone_finder.h"

#include "radio/levels.h"

#include <gnuradio/fft/window.h>
#include <gnuradio/math.h>
#include <volk/volk.h>

namespace gr::uwbstc
{
namespace
{

// A tone with 3% of the power reaches this, and noise once in 500,000 spectra.
constexpr float least_line_over_mean = 20.0F;
constexpr float least_line_over_repeats = 6.0F;
// Closer lines cannot be told apart.
constexpr int line_bins = 2;
// A line this far below DC is its rounding error.
constexpr float least_line_over_dc = 1e-10F;

} // namespace

tone_finder::tone_finder(int slot)
    : d_slot(slot),
      d_fft(size),
      d_window(Eigen::ArrayXf::Map(fft::window::hann(size + 1).data(), size)),
      d_samples(size, most_sdr_antennas),
      d_spectrum(size)
{
}

void tone_finder::measure_spectrum(const sample_history& history)
{
    float peak = 0.0F;
    for (int antenna = 0; antenna < history.antennas(); ++antenna) {
        peak = std::max(peak,
                        copy_without_impulses(history.at(antenna, history.end() - size),
                                              size,
                                              &d_samples(0, antenna)));
    }
    d_samples.leftCols(history.antennas()) *= unit_gain(peak);
    d_spectrum = 0.0F;
    float dc = 0.0F;
    for (int antenna = 0; antenna < history.antennas(); ++antenna) {
        volk_32fc_32f_multiply_32fc(
            d_fft.get_inbuf(), &d_samples(0, antenna), d_window.data(), size);
        d_fft.execute();
        Eigen::Map<Eigen::ArrayXcf> bins(d_fft.get_outbuf(), size);
        // Hann's window spreads DC over exactly three bins.
        dc += std::norm(bins[0]);
        bins[1] += bins[0] / 2.0F;
        bins[size - 1] += bins[0] / 2.0F;
        bins[0] = 0.0F;
        d_spectrum += bins.abs2();
    }
    d_spectrum += least_line_over_dc * dc;
}

bool tone_finder::stands_alone(int bin) const
{
    for (const int repeat : { -2, -1, 1, 2 }) {
        const long there = bin + std::lround(1.0 * repeat * size / d_slot);
        if (power(bin) < least_line_over_repeats * power(there)) {
            return false;
        }
    }
    return true;
}

std::optional<double> tone_finder::find(const sample_history& history,
                                        const std::vector<double>& known)
{
    constexpr double bin_width = 2 * GR_M_PI / size;
    measure_spectrum(history);
    int bin = 0;
    if (!(d_spectrum.maxCoeff(&bin) > least_line_over_mean * d_spectrum.mean()) ||
        !stands_alone(bin)) {
        return std::nullopt;
    }
    // Exact for a lone tone under Hann's window.
    const double below = std::sqrt(power(bin - 1));
    const double above = std::sqrt(power(bin + 1));
    const double frequency = std::remainder(
        (bin + 2 * (above - below) / (below + 2 * std::sqrt(power(bin)) + above)) *
            bin_width,
        2 * GR_M_PI);
    const auto is_beside = [frequency](double other) {
        return std::abs(std::remainder(frequency - other, 2 * GR_M_PI)) <
               line_bins * bin_width;
    };
    if (is_beside(0.0) || std::any_of(known.begin(), known.end(), is_beside)) {
        return std::nullopt;
    }
    return frequency;
}

} // namespace gr::uwbstc
