// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio/clock_estimator.h"

#include "dsp/fractional_delay.h"
#include "dsp/peak.h"
#include "radio/levels.h"

#include <limits>

namespace gr::uwbstc
{
namespace
{

constexpr int delays_per_sample = 3;
constexpr int tried_delays = 2 * delays_per_sample + 1;

//! With the energy that it keeps within the slot made 1.
pulse_responses delayed_responses(const pulse_responses& responses, double delay)
{
    const double whole = std::floor(delay);
    const auto rows = static_cast<int>(responses.rows());
    pulse_responses result = pulse_responses::Zero(rows, responses.cols());
    int shift = static_cast<int>(whole) + 1 - sinc_reach;
    for (const float tap : sinc_taps(delay - whole)) {
        if (const int count = rows - std::abs(shift); count > 0) {
            result.middleRows(std::max(shift, 0), count) +=
                tap * responses.middleRows(std::max(-shift, 0), count);
        }
        ++shift;
    }
    return result.normalized();
}

} // namespace

clock_estimator::clock_estimator(const pulse_responses& opening)
    : d_line(std::numeric_limits<int>::max(), HUGE_VAL)
{
    for (int step = -delays_per_sample; step <= delays_per_sample; ++step) {
        d_delayed.push_back(delayed_responses(opening, 1.0 * step / delays_per_sample));
    }
}

void clock_estimator::add(const pulse_responses& heard, int slip)
{
    // Noncoherent over the antenna pairs, whose phases may have drifted apart.
    std::array<double, tried_delays> fits{};
    for (int step = 0; step < tried_delays; ++step) {
        for (int pair = 0; pair < heard.cols(); ++pair) {
            fits[step] +=
                std::sqrt(power_of(overlap(heard.col(pair), d_delayed[step].col(pair))));
        }
    }
    const auto best = std::max_element(fits.begin() + 1, fits.end() - 1) - fits.begin();
    const double rest =
        parabolic_peak(fits[best - 1], fits[best], fits[best + 1]).value_or(0);
    d_slips += slip;
    d_line.correct(d_slips - 1 +
                   (best + std::clamp(rest, -1.0, 1.0)) / delays_per_sample);
    d_line.advance();
    ++d_pilots;
}

void clock_estimator::add_missing()
{
    // The line needs even steps: it coasts, or starts anew if it has no slope yet.
    if (d_pilots < 2) {
        d_pilots = 0;
        d_line.restart(0, 0, 0);
    } else {
        d_line.correct(d_line.value());
        d_line.advance();
    }
}

double clock_estimator::ppm(int distance) const
{
    return d_pilots < 2 ? NAN : -1e6 * d_line.rate() / (distance + d_line.rate());
}

} // namespace gr::uwbstc
