// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/band_tilt.h"

#include "waveform/minimum_phase.h"

#include <boost/math/constants/constants.hpp>

#include <algorithm>
#include <cmath>

namespace gr::uwbstc
{
namespace
{

//! Outside each edge, the gain returns to 1 over this share of the band.
constexpr double tilt_skirt = 1.0 / 16;
constexpr double longest_tilt = 100e-9;
constexpr int tilt_grid = 1024;

double log_gain(const band_tilt& tilt, double frequency)
{
    const double width = tilt.high - tilt.low;
    const double power = 1 - 2 * tilt.exponent;
    const double mean =
        (std::pow(tilt.high, power) - std::pow(tilt.low, power)) / (power * width);
    const double inside = std::clamp(frequency, tilt.low, tilt.high);
    const double fade = std::cos(boost::math::double_constants::half_pi *
                                 (frequency - inside) / (tilt_skirt * width));
    return -fade * fade * (tilt.exponent * std::log(inside) + std::log(mean) / 2);
}

} // namespace

double band_tilt::duration() const
{
    return exponent == 0 || high == low
               ? 0
               : std::min(3 / (tilt_skirt * (high - low)), longest_tilt);
}

std::vector<float> band_tilt::filter(double sample_rate) const
{
    const double skirt = tilt_skirt * (high - low);
    const frequency_span span{ (low - skirt) / sample_rate,
                               std::min((high + skirt) / sample_rate, 0.5),
                               tilt_grid };
    if (duration() == 0 || span.last <= span.first) {
        return { 1.0F };
    }
    return minimum_phase(
        [&](double frequency) { return log_gain(*this, frequency * sample_rate); },
        span,
        static_cast<int>(duration() * sample_rate) + 1);
}

} // namespace gr::uwbstc
