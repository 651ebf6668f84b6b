// SPDX-License-Identifier: GPL-3.0-or-later
#include "simulation/rare_sampler.h"

#include "simulation/rare_climb.h"
#include "simulation/rare_pilot.h"

namespace gr::uwbstc
{
namespace
{

class linked_sampler final : public rare_sampler
{
public:
    linked_sampler(const link_setup& setup, own_receiver receiver)
        : d_link(setup, std::move(receiver)), d_moves(d_link)
    {
    }

    std::size_t bytes() const override
    {
        constexpr int buffers = 260; // noise and signal of the pilot's first walkers
        return buffers * d_link.observations() * sizeof(float);
    }

    rare_ladder build_ladder(double ebn0_db,
                             std::uint64_t seed,
                             std::uint64_t most_trials,
                             const progress& progress) override
    {
        d_link.set_ebn0(ebn0_db);
        return pilot_ladder(d_link, d_moves, seed, most_trials, progress);
    }

    rare_run run(const rare_ladder& ladder, std::uint64_t seed, const poll& poll) override
    {
        if (ladder.rungs.empty()) {
            return {};
        }
        const std::uint64_t earlier_trials = d_link.sent();
        const std::uint64_t earlier_hits = d_link.search_limit_hits();
        d_link.set_ebn0(ladder.ebn0_db);
        d_moves.restart(seed, ladder.pool_size, poll);
        rare_run result = climb_ladder(d_link, d_moves, ladder, run_chains, poll);
        result.trials = d_link.sent() - earlier_trials;
        result.search_limit_hits = d_link.search_limit_hits() - earlier_hits;
        return result;
    }

private:
    trial_link d_link;
    trial_moves d_moves;
};

} // namespace

std::unique_ptr<rare_sampler> rare_sampler::make(const link_setup& setup,
                                                 own_receiver receiver)
{
    return std::make_unique<linked_sampler>(setup, std::move(receiver));
}

} // namespace gr::uwbstc
