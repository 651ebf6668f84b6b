// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "estimation/matched_filter.h"

#include <Eigen/Core>

namespace gr::uwbstc
{

/*!
 * Estimates the sampling-clock offset without decisions, as the slope of the delay.
 *
 * The parts of a burst have one power delay profile, each at its own delay. With the
 * right slope undone they add up in step, and the energy of their sum is highest. That
 * energy, in standard deviations of what the parts' scatter gives it, is summed over the
 * bursts.
 */
class drift_estimator
{
public:
    explicit drift_estimator(const burst_model& model);

    //! \param start of a burst's head, plus the delay of the window that holds its energy
    void update(const matched_filter& filter, std::int64_t start);

    //! Whether the next burst is worth an update(). Call it once for each.
    bool is_due();

    //! 0 unless equal clocks would give the evidence for another with at most this
    //! probability.
    double slope(double false_alarm) const;

private:
    void find_peak();
    double slope_at(double index) const { return (index - d_steps) * d_step; }

    int d_cells; //!< that it reads
    int d_steps; //!< slopes on either side of 0
    double d_step;
    Eigen::ArrayXd d_evidence; //!< by slope
    double d_variance = 0;     //!< of an entry
    int d_tolerance;           //!< steps within which the profile still matches itself
    double d_slope = 0;
    double d_significance = 0; //!< its z against equal clocks
    bool d_is_settled = false;
    std::uint64_t d_bursts = 0;
};

} // namespace gr::uwbstc
