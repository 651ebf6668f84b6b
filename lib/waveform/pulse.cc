// SPDX-License-Identifier: GPL-3.0-or-later
#include "waveform/pulse.h"

#include "support/checks.h"

#include <gnuradio/uwbstc/limits.h>

#include <boost/math/distributions/chi_squared.hpp>
#include <boost/math/special_functions/hermite.hpp>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::uwbstc
{
namespace
{

constexpr double pi = 3.14159265358979323846;
//! The pulse is exp(-2 pi x^2), with x in units of this fraction of its duration.
constexpr double width = 0.411;
constexpr double energy_below_nyquist = 0.98;

double energy_of(const std::vector<float>& taps)
{
    return std::accumulate(taps.begin(), taps.end(), 0.0, [](double sum, double tap) {
        return sum + tap * tap;
    });
}

} // namespace

void check_gaussian_pulse(double sample_rate, double duration, int derivative)
{
    if (!std::isfinite(duration) || duration <= 0) {
        refuse("pulse_duration is {}, but must be positive", with_unit(duration, "s"));
    }
    // The energy spectrum of derivative n is a chi distribution of 2n + 1 degrees.
    const boost::math::chi_squared spectrum(2 * derivative + 1);
    const double spread = 1 / (width * duration * std::sqrt(2 * pi));
    const double least_rate =
        2 * spread * std::sqrt(quantile(spectrum, energy_below_nyquist));
    if (sample_rate < least_rate) {
        refuse("a sample_rate of {} cannot carry a pulse_duration of {} (derivative {}): "
               "the rate must be at least {}, or the pulse at least {}",
               with_unit(sample_rate, "S/s"),
               with_unit(duration, "s"),
               derivative,
               with_unit(least_rate * 1.00001, "S/s"),
               with_unit(duration * least_rate / sample_rate * 1.00001, "s"));
    }
    if (duration * sample_rate > limits::pulse_samples) {
        refuse("pulse_duration is {}, but must be at most {} ({} samples at {})",
               with_unit(duration, "s"),
               with_unit(limits::pulse_samples / sample_rate, "s"),
               limits::pulse_samples,
               with_unit(sample_rate, "S/s"));
    }
}

std::vector<float> gaussian_pulse(double sample_rate, double duration, int derivative)
{
    const double span = duration * sample_rate;
    const double samples = std::round(span);
    // With this sign the second derivative peaks upward, as 1 - 4 pi x^2 does.
    const double sign = (derivative + 1) / 2 % 2 == 0 ? 1 : -1;
    std::vector<float> taps(static_cast<std::size_t>(samples));
    for (std::size_t n = 0; n < taps.size(); ++n) {
        const double x = (static_cast<double>(n) + 0.5 - samples / 2) / (width * span);
        const double u = std::sqrt(2 * pi) * x;
        taps[n] = static_cast<float>(sign * boost::math::hermite(derivative, u) *
                                     std::exp(-u * u));
    }
    return unit_energy_pulse(taps);
}

std::vector<float> unit_energy_pulse(const std::vector<float>& taps)
{
    if (taps.empty() || taps.size() > limits::pulse_samples) {
        refuse("the pulse has {} taps, but must have from 1 to {}",
               taps.size(),
               limits::pulse_samples);
    }
    const double energy = energy_of(taps);
    if (!std::isfinite(energy) || energy == 0) {
        refuse("the pulse's taps have energy {:g}, but it must be finite and positive",
               energy);
    }
    std::vector<float> pulse(taps.size());
    std::transform(taps.begin(), taps.end(), pulse.begin(), [energy](double tap) {
        return static_cast<float>(tap / std::sqrt(energy));
    });
    return pulse;
}

std::vector<float> orthogonal_pulse(const std::vector<float>& pulse)
{
    std::vector<float> slope(pulse.size());
    for (std::size_t n = 1; n < pulse.size(); ++n) {
        slope[n - 1] += pulse[n];
        slope[n] -= pulse[n - 1];
    }
    return energy_of(slope) > 0 ? unit_energy_pulse(slope) : std::vector<float>();
}

} // namespace gr::uwbstc
