// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "simulation/trial_fading.h"

namespace gr::uwbstc
{

//! Draws trials as the link would, and proposes changes to them for Metropolis' rule.
class trial_moves
{
public:
    //! The index in rare_ladder::rung::steps.
    enum kind { noise, levels, shapes, symbols, history };

    //! \param link must outlive this
    explicit trial_moves(trial_link& link);

    //! Fills the pool anew, which makes earlier trials void.
    void restart(std::uint64_t seed, int pool_size, const std::function<void()>& poll);

    random_draws& random() { return d_random; }
    trial_fading& fading() { return d_fading; }

    //! All of a trial but its fades.
    trial draw(fade_list fades);

    //! One of the kinds that this link has, by their fixed shares.
    kind choose() { return d_kinds[d_random.choice(static_cast<int>(d_kinds.size()))]; }

    /*!
     * Changes a trial, by more for a larger step.
     *
     * \return how much likelier the link is to draw the new trial and propose the old,
     *         than the other way round
     */
    double propose(trial& burst, kind which, double step);

private:
    void move_noise(trial& burst, double step);
    double move_levels(trial& burst, double step);
    void move_shapes(trial& burst, double step);
    void walk_ranks(trial& burst, trial::fade& fade, double step);
    void reflect(burst_values& noise,
                 const trial_link::fade_place& place,
                 const response_shape& from,
                 const response_shape& to) const;
    void move_symbols(trial& burst, double step);

    trial_link& d_link;
    const code_base::pointer d_code;
    trial_fading d_fading;
    std::vector<kind> d_kinds;
    random_draws d_random;
    noise_source d_noise{ 0 };
};

} // namespace gr::uwbstc
