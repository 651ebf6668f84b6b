// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>

namespace gr::uwbstc
{

//! The shares of an error that update a least-squares line with its nth measurement.
struct line_gains {
    explicit line_gains(double n)
        : value(2 * (2 * n - 1) / (n * (n + 1))), rate(n < 2 ? 0 : 6 / (n * (n + 1)))
    {
    }

    double value;
    double rate;
};

/*!
 * A second-order loop that follows a value and its steady change from step to step.
 *
 * Its gains are those of a least-squares line through all measurements so far, so it
 * settles at once. After `memory` of them they stay, and old ones fade.
 */
class tracking_loop
{
public:
    //! \param most_rate the largest change in a step
    tracking_loop(int memory, double most_rate) : d_memory(memory), d_most_rate(most_rate)
    {
    }

    double value() const { return d_value; }
    double rate() const { return d_rate; }

    //! Starts again from a guess, which counts as much as `weight` measurements.
    void restart(double value, double rate, int weight)
    {
        d_value = value;
        d_rate = rate;
        d_count = weight;
    }

    void correct(double measured)
    {
        d_count = std::min(d_count + 1, d_memory);
        const line_gains gains(d_count);
        const double error = measured - d_value;
        d_value += gains.value * error;
        d_rate = std::clamp(d_rate + gains.rate * error, -d_most_rate, d_most_rate);
    }

    //! Predicts the next step, in which the value also grows by `nominal`.
    void advance(double nominal = 0) { d_value += nominal + d_rate; }

private:
    int d_memory;
    double d_most_rate;
    int d_count = 0;
    double d_value = 0;
    double d_rate = 0;
};

} // namespace gr::uwbstc
