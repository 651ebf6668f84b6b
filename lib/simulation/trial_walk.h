// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "simulation/trial_moves.h"

#include <optional>

namespace gr::uwbstc
{

struct walker {
    trial burst;
    double snr_db = 0;          //!< its own: Eb/N0 times the energy of its channel
    double expected_errors = 1; //!< of that channel; its weight below the first rung
    int errors = 0;             //!< on its rung
    double weight = 0;          //!< there
};

/*!
 * Takes walkers over a ladder.
 *
 * On a rung, a trial is as likely as the link makes it, times a weight. That is its
 * errors when its SNR is lowered to the rung's, times the share of those that are
 * expected to be left at its own. So the climb favours no energy of the channel over
 * another, and a trial whose own SNR is reached weighs just its errors.
 */
class trial_walk
{
public:
    //! In a survey, every trial gets the SNR of its rung, also above its own, and weighs
    //! its errors there times its expected errors.
    enum purpose { run, survey };

    //! The first three must outlive this.
    trial_walk(trial_link& link,
               trial_moves& moves,
               const rare_ladder& ladder,
               purpose purpose)
        : d_link(link), d_moves(moves), d_ladder(ladder), d_purpose(purpose)
    {
    }

    //! A new one, below the first rung.
    walker start(fade_list fades);

    //! Puts it on a rung, and returns its weight there over its weight before.
    double carry(walker& self, const rare_ladder::rung& rung);

    //! One Metropolis step. Returns where the walker goes; nothing if it stays.
    std::optional<walker>
    step(const walker& self, const rare_ladder::rung& rung, trial_moves::kind which);

private:
    void rate_channel(walker& self) const;
    //! The weight of one error; 0 for a trial that ended on a lower rung, or is counted.
    double error_weight(const walker& self, const rare_ladder::rung& rung) const;

    trial_link& d_link;
    trial_moves& d_moves;
    const rare_ladder& d_ladder;
    const purpose d_purpose;
};

} // namespace gr::uwbstc
