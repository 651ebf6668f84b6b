// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "simulation/rare_curve.h"

#include <gnuradio/uwbstc/fast_simulator.h>

#include <array>
#include <functional>
#include <memory>
#include <vector>

namespace gr::uwbstc
{

//! The way up to one Eb/N0. It bears on the variance of a run, but not on its mean.
struct rare_ladder {
    //! Trials whose own SNR lies between its two values end on it.
    struct rung {
        double below_db;
        double snr_db;
        std::array<double, 5> steps; //!< of each kind of move
    };

    double ebn0_db = 0;
    error_curve curve;
    std::vector<rung> rungs; //!< empty if the pilot found no way up
    int pool_size = 0;       //!< responses that a run draws
    int chain_length = 0;
    //! Channels with a response below this rank are left out, and their errors counted.
    double counted_rank = 0;
    std::uint64_t trials = 0; //!< bursts that the pilot decided
};

//! Unbiased estimates of the mean errors in a burst.
struct rare_run {
    double symbol_errors = 0;
    double bit_errors = 0;
    //! Of the bits in its bytes, if the bursts beside it are right.
    double byte_error_share = 0;
    double error_bursts = 0;
    double edge_errors = 0; //!< the symbol errors that rest on a pool's weakest responses
    std::uint64_t trials = 0; //!< bursts that were decided
    std::uint64_t search_limit_hits = 0;
};

/*!
 * Estimates error rates that are too low to count, as docs/rare-errors.md describes.
 *
 * Bursts with errors are common at a low Eb/N0. A population of them climbs from there,
 * rung by rung, and the share that keeps its errors on each is a factor of the rate. The
 * receiver is only asked for decisions, so any will do. One sampler serves one thread.
 */
class UWBSTC_API rare_sampler
{
public:
    using own_receiver = std::function<void(const observed_burst&, int* symbols)>;
    //! Is called many times a second, and may throw to end the work.
    using poll = std::function<void()>;
    //! The same, with the share of the work that is done.
    using progress = std::function<void(double)>;

    //! \param receiver decides in place of the link's, unless it is empty
    static std::unique_ptr<rare_sampler> make(const link_setup& setup,
                                              own_receiver receiver);

    rare_sampler() = default;
    rare_sampler(const rare_sampler&) = delete;
    rare_sampler& operator=(const rare_sampler&) = delete;
    virtual ~rare_sampler() = default;

    //! About the most memory that it takes.
    virtual std::size_t bytes() const = 0;

    //! The results of both depend on their arguments alone.
    //! \param ebn0_db with the nominal Eb
    //! \param most_trials after which the pilot gives up
    virtual rare_ladder build_ladder(double ebn0_db,
                                     std::uint64_t seed,
                                     std::uint64_t most_trials,
                                     const progress& progress) = 0;
    virtual rare_run
    run(const rare_ladder& ladder, std::uint64_t seed, const poll& poll) = 0;
};

} // namespace gr::uwbstc
