// SPDX-License-Identifier: GPL-3.0-or-later
#include "simulation/trial_walk.h"
#include "support/checks.h"

#include <cmath>

namespace gr::uwbstc
{
namespace
{

constexpr int pilot_walkers = 64;
constexpr int pilot_sweeps = 24;
constexpr double wanted_share = 0.25; //!< of the walkers, that count on the next rung
constexpr double gentle_share = 0.9;
//! Walkers cannot tell that errors of another kind take over, so the steps are kept
//! short.
constexpr double longest_fall_db = 6;
constexpr std::size_t most_rungs = 1000;
constexpr double rarest = 1e-20; //!< symbol error rate
constexpr double wanted_acceptance = 0.3;
constexpr int smallest_pool = 1 << 11;
constexpr int pilot_responses = 1 << 17; //!< in its pool
constexpr int largest_growth = 8;        //!< of a run's pool over the pilot's
//! A run's pool has this many responses that are weak enough for the median error.
constexpr double wanted_weak = 8;

class pilot
{
public:
    pilot(trial_link& link,
          trial_moves& moves,
          bool gentle,
          const rare_sampler::poll& poll)
        : d_link(link), d_moves(moves), d_gentle(gentle), d_poll(poll)
    {
    }

    rare_ladder climb(double top_db, std::uint64_t seed)
    {
        const int own_pool =
            std::max(smallest_pool, pilot_responses / d_link.places()[0].pairs);
        d_moves.restart(seed, own_pool, d_poll);
        for (int i = 0; i < 2 * pilot_walkers; ++i) {
            d_walkers.push_back({ d_moves.draw(), 1 });
        }
        rare_ladder ladder;
        // The sphere decoder is slow at a low Eb/N0, so we go there only if we must.
        rare_ladder::rung rung{
            std::min(top_db, -10.0), 0, 1, { 0.5, 0.3, 0.5, 0.3, 1 }
        };
        while (rung.ebn0_db >= -70 && share_kept(rung.ebn0_db, 0) <= wanted_share) {
            rung.ebn0_db -= 30;
        }
        double rate = 1 / static_cast<double>(d_link.symbols());
        do {
            choose_next(rung, top_db, !ladder.rungs.empty() && d_moves.has_levels());
            lift_to(rung);
            rate *= rung.ratio;
            if (rate < rarest) {
                return rare_ladder{};
            }
            if (ladder.rungs.size() == most_rungs) {
                refuse(
                    "rare errors found no way above {:.1f} dB on this link: count errors",
                    rung.ebn0_db);
            }
            tune(rung);
            ladder.rungs.push_back(rung);
        } while (rung.ebn0_db < top_db);
        ladder.pool_size = static_cast<int>(std::clamp<double>(
            wanted_weak / median_rank(), smallest_pool, largest_growth * own_pool));
        return ladder;
    }

private:
    //! The share of the walkers that would count on a rung, by their effective number.
    double share_kept(double ebn0_db, double fall)
    {
        double sum = 0;
        double squares = 0;
        for (walker each : d_walkers) {
            d_poll();
            const double ratio = carry(each, ebn0_db, -fall, d_moves, d_link);
            sum += ratio;
            squares += ratio * ratio;
        }
        return sum > 0 ? sum * sum / squares / static_cast<double>(d_walkers.size()) : 0;
    }

    //! The highest Eb/N0 between two that keeps enough walkers.
    //! \param slope the levels' fall for each dB
    double reach(double start, double high, double slope)
    {
        const double wanted = d_gentle && slope > 0 ? gentle_share : wanted_share;
        const auto holds = [&](double db) {
            return share_kept(db, slope * (db - start)) > wanted;
        };
        double low = holds(high) ? high : start;
        for (int i = 0; i < 16 && high - low > (high - start) / 30; ++i) {
            const double middle = (low + high) / 2;
            (holds(middle) ? low : high) = middle;
        }
        return low;
    }

    //! Where errors come from fades, the levels had best fall with the noise.
    void choose_next(rare_ladder::rung& rung, double top_db, bool may_fall)
    {
        const double start = rung.ebn0_db;
        double best = -1;
        for (const double share : { 0.0, 0.4, 0.7, 1.0 }) {
            const double slope = share * std::log(10) / 20;
            const double db =
                reach(start,
                      share == 0 ? top_db : std::min(top_db, start + longest_fall_db),
                      slope);
            const double fall = slope * (db - start);
            // A ladder's time and its variance both grow with the number of rungs.
            const double merit =
                std::pow(db - start, 2) / (1 / share_kept(db, fall) - 0.5);
            if (merit > best) {
                best = merit;
                rung.ebn0_db = db;
                rung.fall = fall;
            }
            if (!may_fall) {
                return;
            }
        }
    }

    void lift_to(rare_ladder::rung& rung)
    {
        std::vector<double> weights;
        for (walker& each : d_walkers) {
            weights.push_back(carry(each, rung.ebn0_db, -rung.fall, d_moves, d_link));
            if (d_link.errors(each.burst, rung.ebn0_db) != each.errors) {
                refuse("the receiver decided one burst in two ways, but rare errors need "
                       "one whose answer depends on the burst alone");
            }
        }
        rung.ratio = std::accumulate(weights.begin(), weights.end(), 0.0) /
                     static_cast<double>(weights.size());
        d_walkers =
            resampled(d_walkers, weights, pilot_walkers, d_moves.random().uniform());
    }

    void tune(rare_ladder::rung& rung)
    {
        constexpr double gain = 0.05;
        for (int sweep = 0; sweep < pilot_sweeps; ++sweep) {
            d_poll();
            for (walker& each : d_walkers) {
                const trial_moves::kind which = d_moves.choose();
                const std::optional<walker> next =
                    step(each, rung, which, d_moves, d_link);
                const double moved = next ? 1 : 0;
                each = next.value_or(each);
                double& size = rung.steps.at(which);
                size = std::clamp(size * std::exp(gain * (moved - wanted_acceptance)),
                                  1e-3,
                                  d_moves.longest_step(which));
            }
        }
    }

    //! Of each walker's weakest response.
    double median_rank() const
    {
        std::vector<double> ranks;
        ranks.reserve(d_walkers.size());
        for (const walker& each : d_walkers) {
            ranks.push_back(d_moves.weakest_rank(each.burst));
        }
        std::sort(ranks.begin(), ranks.end());
        return ranks[ranks.size() / 2];
    }

    trial_link& d_link;
    trial_moves& d_moves;
    const bool d_gentle;
    const rare_sampler::poll& d_poll;
    std::vector<walker> d_walkers;
};

} // namespace

rare_ladder pilot_ladder(trial_link& link,
                         trial_moves& moves,
                         double ebn0_db,
                         bool gentle,
                         std::uint64_t seed,
                         const rare_sampler::poll& poll)
{
    return pilot(link, moves, gentle, poll).climb(ebn0_db, seed);
}

} // namespace gr::uwbstc
