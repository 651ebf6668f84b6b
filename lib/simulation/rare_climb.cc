// SPDX-License-Identifier: GPL-3.0-or-later
// Linked importance sampling, with resampling among many chains.
#include "simulation/rare_climb.h"

#include "simulation/error_counter.h"
#include "simulation/rare_channels.h"
#include "simulation/trial_walk.h"

namespace gr::uwbstc
{
namespace
{

constexpr int first_draws = 8; //!< in place of a chain, below the first rung
constexpr int edge_ranks = 2;  //!< the weakest responses of a pool, that are its edge

//! A trial that has errors on two neighbouring rungs, and so joins their chains.
struct rung_link {
    walker upper;
    double ratio = 0;   //!< of its weights above and below
    double overlap = 0; //!< of the chain that it came from with the upper rung, in steps
};

class ladder_climb
{
public:
    ladder_climb(trial_link& link,
                 trial_moves& moves,
                 const rare_ladder& ladder,
                 const rare_sampler::poll& poll)
        : d_link(link), d_moves(moves), d_ladder(ladder), d_poll(poll)
    {
    }

    rare_run run(int chains)
    {
        if (d_ladder.counted_rank > 0) {
            count_weak(counted_per_step * chains * d_ladder.chain_length);
        }
        if (d_ladder.counted_rank < 1 && !d_ladder.rungs.empty()) {
            start(chains);
        }
        for (std::size_t rung = 0; rung < d_ladder.rungs.size(); ++rung) {
            const double left = std::accumulate(d_weights.begin(), d_weights.end(), 0.0);
            if (left == 0) {
                break;
            }
            // The high rungs add little to the rate, so few chains go on to them.
            const double count = chains * std::sqrt(left / (left + d_run.symbol_errors));
            const std::vector<rung_link> entries =
                d_moves.random().resample(d_links, d_weights, count);
            d_links.clear();
            d_weights.clear();
            for (const rung_link& entry : entries) {
                d_poll();
                cross(rung, entry, left / count);
            }
        }
        return d_run;
    }

private:
    //! A nearly dead antenna or a strong echo can make errors that no curve foresees.
    void count_weak(int trials)
    {
        trial_fading& fading = d_moves.fading();
        const double rank = d_ladder.counted_rank;
        for (int i = 0; i < trials; ++i) {
            d_poll();
            trial burst = d_moves.draw(fading.draw(d_moves.random(), rank));
            if (d_link.errors(burst, 0) > 0) {
                // Each of its weak fades could have been the one that was drawn so.
                const auto weak = std::count_if(
                    burst.fades.begin(), burst.fades.end(), [&](const trial::fade& fade) {
                        return fade.rank < rank;
                    });
                measure(burst,
                        rank * static_cast<double>(fading.count()) /
                            static_cast<double>(weak) / trials,
                        d_run);
            }
        }
    }

    void start(int chains)
    {
        const int draws = chains * first_draws;
        const channel_sample sample =
            sample_channels(d_moves.fading(), d_ladder, draws, d_moves.random(), d_poll);
        d_links.resize(chains);
        for (std::size_t i = 0; i < sample.channels.size(); ++i) {
            d_poll();
            offer(d_walk.start(sample.channels[i]), 1, 0, d_links[i % chains]);
        }
        for (const rung_link& link : d_links) {
            d_weights.push_back(sample.mean_errors * link.overlap / draws);
        }
    }

    //! Walks one chain. Its trials end on this rung, or compete for the link to the next.
    void cross(std::size_t rung, const rung_link& entry, double weight)
    {
        rare_run sums;
        rung_link& exit = d_links.emplace_back();
        const double below = walk_chain(rung, entry, [&](walker& here, int stays) {
            if (here.snr_db <= d_ladder.rungs[rung].snr_db) {
                measure(here.burst, static_cast<double>(stays) / here.errors, sums);
            } else {
                offer(here, stays, rung + 1, exit);
            }
        });
        d_weights.push_back(weight / below * exit.overlap);
        for (const auto mean : { &rare_run::symbol_errors,
                                 &rare_run::bit_errors,
                                 &rare_run::byte_error_share,
                                 &rare_run::error_bursts,
                                 &rare_run::edge_errors }) {
            d_run.*mean += weight / below * sums.*mean;
        }
    }

    /*!
     * Walks a chain that has the link at a random place, as the steps are reversible.
     *
     * \param visit gets each trial of the chain, and for how many steps it stays
     * \return the chain's overlap with the rung below, in steps
     */
    template <class Visit>
    double walk_chain(std::size_t rung, const rung_link& link, Visit visit)
    {
        double below = 0;
        const int before = d_moves.random().choice(d_ladder.chain_length);
        int stays_at_link = 1;
        for (const int steps : { before, d_ladder.chain_length - 1 - before }) {
            walker here = link.upper;
            int stays = 0; // none while it is still at the link
            const auto leave = [&] {
                if (stays > 0) {
                    below += stays * overlap_below(rung, here);
                    visit(here, stays);
                }
            };
            for (int i = 0; i < steps; ++i) {
                if (auto next =
                        d_walk.step(here, d_ladder.rungs[rung], d_moves.choose())) {
                    leave();
                    here = std::move(*next);
                    stays = 1;
                } else {
                    ++(stays > 0 ? stays : stays_at_link);
                }
            }
            leave();
        }
        walker start = link.upper;
        visit(start, stays_at_link);
        return below + stays_at_link * std::min(1.0, 1 / link.ratio);
    }

    double overlap_below(std::size_t rung, walker here)
    {
        return std::min(1.0,
                        rung == 0 ? here.expected_errors / here.weight
                                  : d_walk.carry(here, d_ladder.rungs[rung - 1]));
    }

    //! Makes a trial the link into a rung, with a chance in proportion to its overlap.
    void offer(walker here, int stays, std::size_t rung, rung_link& link)
    {
        const double ratio = d_walk.carry(here, d_ladder.rungs[rung]);
        const double share = stays * std::min(1.0, ratio);
        link.overlap += share;
        if (d_moves.random().uniform() * link.overlap < share) {
            link.upper = std::move(here);
            link.ratio = ratio;
        }
    }

    //! Adds a trial at its own SNR, which stands for so many bursts.
    void measure(trial& burst, double bursts, rare_run& sums)
    {
        const double errors = bursts * d_link.errors(burst, 0);
        const auto [bits, byte_share] = wrong_bits(burst.symbols);
        sums.symbol_errors += errors;
        sums.bit_errors += bursts * bits;
        sums.byte_error_share += bursts * byte_share;
        sums.error_bursts += bursts;
        const double weaker =
            d_moves.fading().weakest_rank(burst.fades) * d_ladder.pool_size;
        sums.edge_errors += weaker < edge_ranks ? errors : 0;
    }

    //! Of the latest decisions: their number, and their share in the bytes of the burst,
    //! which starts anywhere in a group of bytes.
    std::pair<double, double> wrong_bits(const std::vector<int>& sent)
    {
        const int alphabet = d_link.setup().code->alphabet();
        const symbol_packer packer(alphabet);
        std::vector<int> beside(packer.group_symbols());
        for (int& symbol : beside) {
            symbol = d_moves.random().choice(alphabet);
        }
        error_counter counter(alphabet);
        const int start = d_moves.random().choice(packer.group_symbols());
        counter.add_burst(beside.data(), beside.data(), start);
        counter.add_burst(sent.data(), d_link.decided().data(), sent.size());
        std::reverse(beside.begin(), beside.end());
        counter.add_burst(beside.data(), beside.data(), beside.size());
        const double bits = 8.0 * packer.group_bytes() / packer.group_symbols() *
                            static_cast<double>(sent.size());
        const burst_errors& errors = counter.errors();
        return { errors.bit_errors[1],
                 static_cast<double>(errors.byte_bit_errors) / bits };
    }

    trial_link& d_link;
    trial_moves& d_moves;
    const rare_ladder& d_ladder;
    const rare_sampler::poll& d_poll;
    trial_walk d_walk{ d_link, d_moves, d_ladder, trial_walk::run };
    std::vector<rung_link> d_links; //!< into the next rung
    std::vector<double> d_weights;  //!< of those
    rare_run d_run;
};

} // namespace

rare_run climb_ladder(trial_link& link,
                      trial_moves& moves,
                      const rare_ladder& ladder,
                      int chains,
                      const rare_sampler::poll& poll)
{
    return ladder_climb(link, moves, ladder, poll).run(chains);
}

} // namespace gr::uwbstc
