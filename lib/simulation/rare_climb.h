// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "simulation/trial_moves.h"

namespace gr::uwbstc
{

constexpr int run_chains = 32;
//! Bursts over weak channels, for each step of a chain on one rung.
constexpr int counted_per_step = 4;

//! One estimate, from the pool that `moves` has. Its `trials` are left at 0.
rare_run climb_ladder(trial_link& link,
                      trial_moves& moves,
                      const rare_ladder& ladder,
                      int chains,
                      const rare_sampler::poll& poll);

} // namespace gr::uwbstc
