// SPDX-License-Identifier: GPL-3.0-or-later
#include "simulation/rare_pilot.h"

#include "simulation/rare_channels.h"
#include "simulation/rare_climb.h"
#include "simulation/rare_survey.h"

namespace gr::uwbstc
{
namespace
{

constexpr double rarest = 1e-20; //!< symbol error rate
//! Of the errors that the curve gives, at most so many come from beyond its last point.
constexpr double unsurveyed_share = 0.01;
//! A counted burst with errors adds at most the rate over this to a run.
constexpr double wanted_count = 8;
constexpr int survey_channels = 32;
constexpr int test_chains = 8;
constexpr int smallest_pool = 1 << 11;
// Responses in a pool: for the surveys, for the tests, and at most.
constexpr int survey_responses = 1 << 13;
constexpr int test_responses = 1 << 16;
constexpr int retest_responses = 1 << 19;
constexpr int most_responses = 1 << 22;
//! Of the errors, from the edge of a pool. What is weaker still, most runs do not see.
constexpr double wanted_edge = 0.025;
constexpr int shortest_chain = 32;
constexpr int longest_chain = 512;
//! Of a run's logarithm. With much more, a part of the mean lies in an unsampled tail.
constexpr double wanted_variance = 0.125;

class pilot
{
public:
    struct out_of_trials : std::exception {
    };

    pilot(trial_link& link,
          trial_moves& moves,
          std::uint64_t most_trials,
          const rare_sampler::progress& progress)
        : d_link(link), d_moves(moves), d_most_trials(most_trials), d_progress(progress)
    {
    }

    std::uint64_t trials() const { return d_link.sent() - d_earlier_trials; }

    rare_ladder build(std::uint64_t seed)
    {
        const bool has_shapes = d_moves.fading().has_shapes();
        d_ladder.ebn0_db = d_link.ebn0_db();
        d_ladder.curve.add(-INFINITY, 1);
        fill_pool(
            seed, has_shapes ? pool_for(survey_responses) : smallest_pool, first_pool);
        // Weak channels may err in other ways than the rest, so they get a second survey.
        if (!survey(first_survey) || (has_shapes && !survey(second_survey))) {
            return {};
        }
        d_ladder.chain_length = shortest_chain;
        test_result test = test_runs(first_tests);
        if (has_shapes) {
            test = plan_weak_shapes(test.error_bursts);
        }
        d_ladder.chain_length = static_cast<int>(
            std::clamp<double>(shortest_chain * test.variance / wanted_variance,
                               shortest_chain,
                               longest_chain));
        return d_ladder;
    }

private:
    enum stage {
        first_pool,
        first_survey,
        second_survey,
        first_tests,
        second_pool,
        second_tests,
        third_pool,
        third_tests,
        stages
    };

    struct test_result {
        double variance;     //!< of a run's logarithm; it falls as chains get longer
        double edge;         //!< the share of the errors that rest on the pool's edge
        double error_bursts; //!< their rate, apart from the edge
    };

    void report(stage at, double part)
    {
        d_done = std::max(d_done,
                          (static_cast<double>(at) + part) / static_cast<double>(stages));
    }

    double pairs() const { return d_link.places()[0].pairs; } //!< in a member of the pool

    //! Drawing is work too, so a pool has no more members than the cap has trials.
    int pool_for(double responses) const
    {
        const double most =
            std::min(responses / pairs(), static_cast<double>(d_most_trials));
        return static_cast<int>(std::max<double>(most, smallest_pool));
    }

    void fill_pool(std::uint64_t seed, int size, stage at)
    {
        double drawn = 0;
        d_moves.restart(seed, size, [&] {
            report(at, ++drawn / size);
            d_poll();
        });
        d_ladder.pool_size = size;
    }

    //! Adds rungs until the rest of the curve does not matter. Returns whether the errors
    //! are in reach.
    bool survey(stage at)
    {
        const rare_ladder guide = d_ladder;
        d_ladder.curve = {};
        d_ladder.rungs.clear();
        ladder_survey survey(d_link, d_moves, guide, d_ladder, d_poll);
        if (d_ladder.curve.empty()) {
            return false;
        }
        const double first_db = d_ladder.curve.first_db();
        const double span_db = std::max(survey.typical_snr_db() - first_db, 1.0);
        for (bool is_done = false; !is_done;) {
            survey.add_rung();
            report(at, std::min((d_ladder.curve.last_db() - first_db) / span_db, 1.0));
            const channel_sample some = sample_channels(
                d_moves.fading(), d_ladder, survey_channels, d_moves.random(), d_poll);
            if (some.mean_errors < rarest * static_cast<double>(d_link.symbols())) {
                return false;
            }
            is_done = some.errors_beyond <= unsurveyed_share * some.mean_errors;
        }
        const rare_ladder::rung last = d_ladder.rungs.back();
        d_ladder.rungs.push_back({ last.snr_db, INFINITY, last.steps });
        return true;
    }

    //! A pool's edge is too much a matter of luck to plan by.
    static double bursts_off_edge(const rare_run& run)
    {
        return run.symbol_errors > 0
                   ? run.error_bursts * (1 - run.edge_errors / run.symbol_errors)
                   : 0;
    }

    //! The share of all channels that one counted burst stands for, at a rank of 1.
    double counted_share(int chains) const
    {
        return static_cast<double>(d_moves.fading().count()) /
               (counted_per_step * chains * shortest_chain);
    }

    //! The most that counting finds below any rank, as the ladder may miss an error
    //! floor.
    double weak_error_bursts()
    {
        constexpr int by_luck = 2;
        rare_ladder weak = d_ladder;
        weak.rungs.clear();
        double most = 0;
        for (int members = weak.pool_size / 8; members >= 8; members /= 4) {
            weak.counted_rank = static_cast<double>(members) / weak.pool_size;
            const rare_run run = climb_ladder(d_link, d_moves, weak, test_chains, d_poll);
            most = std::max(most,
                            bursts_off_edge(run) -
                                by_luck * weak.counted_rank * counted_share(test_chains));
        }
        return most;
    }

    //! Chooses the counted rank and the size of the pool, and returns the last test.
    test_result plan_weak_shapes(double error_bursts)
    {
        // That many show even a response that makes an error in every burst.
        const double enough =
            std::min<double>(2 * pairs() / error_bursts, most_responses);
        // The edge's share falls about with the root of the pool's size.
        const auto wanted = [&](double responses, const test_result& test) {
            return std::min(
                enough, responses * std::max(std::pow(test.edge / wanted_edge, 2), 1.0));
        };
        fill_pool(d_moves.random().word(),
                  pool_for(std::min<double>(enough, test_responses)),
                  second_pool);
        d_ladder.counted_rank = std::min(std::max(error_bursts, weak_error_bursts()) /
                                             wanted_count / counted_share(run_chains),
                                         1.0);
        test_result test = test_runs(second_tests);
        double responses = wanted(test_responses, test);
        if (pool_for(responses) > pool_for(retest_responses)) {
            fill_pool(d_moves.random().word(), pool_for(retest_responses), third_pool);
            test = test_runs(third_tests);
            responses = wanted(retest_responses, test);
        }
        d_ladder.pool_size = pool_for(responses);
        return test;
    }

    //! Some small runs from one pool.
    test_result test_runs(stage at)
    {
        constexpr int runs = 12;
        double sum = 0;
        double roots = 0;
        double edge = 0;
        double bursts = 0;
        for (int i = 0; i < runs; ++i) {
            report(at, static_cast<double>(i) / runs);
            const rare_run run =
                climb_ladder(d_link, d_moves, d_ladder, test_chains, d_poll);
            sum += run.symbol_errors;
            roots += std::sqrt(run.symbol_errors);
            edge += run.edge_errors;
            bursts += bursts_off_edge(run);
        }
        if (sum == 0) {
            return { INFINITY, 0, 0 };
        }
        // That of a log-normal spread, in a form that bears a run without errors.
        const double variance = 4 * std::log(runs * sum / (roots * roots));
        return { variance * test_chains / run_chains, edge / sum, bursts / runs };
    }

    trial_link& d_link;
    trial_moves& d_moves;
    const std::uint64_t d_most_trials;
    const std::uint64_t d_earlier_trials = d_link.sent();
    const rare_sampler::progress& d_progress;
    double d_done = 0;
    const rare_sampler::poll d_poll = [this] {
        if (trials() >= d_most_trials) {
            throw out_of_trials();
        }
        d_progress(d_done);
    };
    rare_ladder d_ladder;
};

} // namespace

rare_ladder pilot_ladder(trial_link& link,
                         trial_moves& moves,
                         std::uint64_t seed,
                         std::uint64_t most_trials,
                         const rare_sampler::progress& progress)
{
    pilot pilot(link, moves, most_trials, progress);
    rare_ladder ladder;
    try {
        ladder = pilot.build(seed);
    } catch (const pilot::out_of_trials&) {
        ladder.rungs.clear();
    }
    ladder.trials = pilot.trials();
    return ladder;
}

} // namespace gr::uwbstc
