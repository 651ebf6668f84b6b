// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "simulation/trial_moves.h"

namespace gr::uwbstc
{

//! Finds the ladder that suits a link at its Eb/N0. See rare_sampler::build_ladder().
rare_ladder pilot_ladder(trial_link& link,
                         trial_moves& moves,
                         std::uint64_t seed,
                         std::uint64_t most_trials,
                         const rare_sampler::progress& progress);

} // namespace gr::uwbstc
