// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "estimation/matched_filter.h"
#include "estimation/timing_statistic.h"

#include <memory>

namespace gr::uwbstc
{

//! By how many samples a burst may miss a start.
struct timing_reach {
    timing_reach(int either) : early(either), late(either) {} // NOLINT: meant to convert
    timing_reach(int before, int after) : early(before), late(after) {}

    int early;
    int late;
};

/*!
 * The timing statistic and the power delay profile of one burst, near a start.
 *
 * Delays and shifts are in samples after that start.
 */
class burst_profile
{
public:
    using pointer = std::unique_ptr<const burst_profile>;

    /*!
     * \param slope the delay that the cells gain in a sample
     * \param cells how many of the head's to read
     */
    static pointer measure(const matched_filter& filter,
                           std::int64_t start,
                           double slope,
                           int cells,
                           timing_reach reach);

    //! Whether there is a signal in front of a burst that starts there.
    static bool follows_signal(matched_filter filter, std::int64_t start);

    burst_profile() = default;
    burst_profile(const burst_profile&) = delete;
    burst_profile& operator=(const burst_profile&) = delete;
    virtual ~burst_profile() = default;

    //! Whether noise alone would explain as much with at most this probability.
    virtual bool is_present(double false_alarm) const = 0;

    //! Where the window begins that explains the most.
    virtual int window() const = 0;
    //! Where the response sets in, which differs less from channel to channel.
    virtual int onset() const = 0;
    //! Whether neither is at an end of the delays that were tried.
    virtual bool is_within_reach() const = 0;
    //! The z of the known codewords in that window.
    virtual double fit() const = 0;
    //! What fit() has to beat, for this to be a burst's start and not a place inside one.
    virtual double least_fit() const = 0;
    //! Whether all known codewords lie within the samples.
    virtual bool has_known_codewords() const = 0;

    //! The energy above the noise in the window, over the energy that was sent.
    virtual double gain() const = 0;
    //! Of the matched filter's output.
    virtual double noise_variance() const = 0;

    //! The shift at which the receiver has the highest SINR, given that shifts scatter by
    //! about `spread`.
    virtual double best_shift(double spread) const = 0;
    //! Whether one shift serves the receiver far better than another, beyond chance.
    virtual bool is_clearly_better(int shift, int other) const = 0;
};

} // namespace gr::uwbstc
