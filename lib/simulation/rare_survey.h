// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "simulation/trial_walk.h"

namespace gr::uwbstc
{

//! Walkers that all have one SNR, whatever their channels. As it rises, they measure the
//! error curve of a ladder, and find its rungs and their steps.
class ladder_survey
{
public:
    //! Gives the curve its first point, unless the link makes no errors at all.
    //! All arguments must outlive this.
    //! \param guide whose expected errors weight the channels
    ladder_survey(trial_link& link,
                  trial_moves& moves,
                  const rare_ladder& guide,
                  rare_ladder& ladder,
                  const rare_sampler::poll& poll);

    double typical_snr_db() const { return d_walkers.front().snr_db; } //!< their own

    //! As high as keeps enough of the walkers.
    void add_rung();

private:
    //! The walkers' weights at an SNR, over those that they have.
    std::vector<double> ratios_at(double snr_db);
    //! Whether the effective number of the walkers would be enough there.
    bool holds(double snr_db);
    double reach();
    void add_point(double snr_db);
    void rise_to(double snr_db);
    void tune_steps();

    trial_moves& d_moves;
    rare_ladder& d_ladder;
    const rare_sampler::poll& d_poll;
    trial_walk d_walk;
    rare_ladder::rung d_rung{ -INFINITY, -10, { 0.5, 0.3, 0.5, 0.3, 1 } };
    std::vector<walker> d_walkers;
    double d_errors = 1; //!< in a burst on that rung, on average
};

} // namespace gr::uwbstc
