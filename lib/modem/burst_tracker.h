// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/tracking_loop.h"
#include "estimation/burst_profile.h"
#include "estimation/burst_search.h"
#include "modem/burst_timing.h"

#include <deque>
#include <optional>

namespace gr::uwbstc
{

/*!
 * Finds the bursts of which no mark tells, and follows them as two clocks drift.
 *
 * - Searching: a burst_search looks for their grid.
 * - Locked: each burst is timed by its own profile, near where a loop expects it. One
 *   that is missing, or whose known codewords fit worse than its energy promises, is
 * held. A later one that fits releases it; otherwise the search begins again.
 *
 * If that finds the same grid, the bursts in between had faded, and keep their places.
 * A code without known codewords shows no start, so its bursts follow from sample 0 on.
 */
class burst_tracker
{
public:
    //! Both must outlive this.
    burst_tracker(const burst_model& model, sample_source& source, notifier notify);

    /*!
     * The next burst, if the samples tell it.
     *
     * \param boundary where a marked burst starts, if any. With nothing more before that,
     *        has_reached() it.
     */
    std::optional<burst_timing> next(std::optional<std::int64_t> boundary, supply more);
    bool has_reached() const { return d_has_reached; }

    //! Goes on behind a marked burst.
    void follow(const burst_timing& marked);

    //! The profile of the burst near a start. It also updates offsets and clock.
    //! \param widest the reach to try if the burst is not within the first
    burst_profile::pointer examine(std::int64_t start,
                                   timing_reach reach,
                                   std::optional<timing_reach> widest = std::nullopt);
    //! The same updates alone, for a burst whose start is known.
    void observe_known(std::int64_t start, bool needs_clock);
    //! A burst with the latest offsets and clock.
    burst_timing timing_at(std::int64_t start) const;

    matched_filter& filter() { return d_filter; }
    double slope() const { return d_clock.slope(0.01); }

    //! No later call reads a sample before this.
    std::int64_t horizon() const;
    //! Bursts that were sent, but of which next() gives nothing.
    std::uint64_t missed() const { return d_missed; }
    //! How often the bursts were found again off their grid.
    std::uint64_t breaks() const { return d_breaks; }

private:
    //! Each returns false if it needs more samples.
    bool search(burst_search& current, std::int64_t end, supply more);
    bool track(std::int64_t end, supply more);

    std::optional<std::int64_t> first_burst(const std::vector<std::int64_t>& starts,
                                            std::int64_t earliest);
    std::optional<std::int64_t> earlier_burst(std::int64_t later, std::int64_t earliest);
    void lock(std::int64_t start, std::int64_t earliest);
    void unlock();
    double misfit(const burst_profile& profile, std::int64_t start) const;
    bool release_held();
    void report_opening(std::int64_t start);
    void report_end(std::int64_t end);
    //! The bursts from the last grid up to a sample, if that lies on it.
    std::optional<std::int64_t> bursts_until(std::int64_t sample) const;
    double step() const { return static_cast<double>(d_model.length) + d_loop.rate(); }

    const burst_model& d_model;
    const notifier d_notify;
    matched_filter d_filter;
    drift_estimator d_clock;
    std::optional<burst_search> d_search; //!< empty while locked
    tracking_loop d_loop;                 //!< on the start of the next burst
    double d_spread;                      //!< the RMS of its errors
    bool d_is_fresh = true;               //!< whether a search has just found that burst
    double d_suspicion = 0;               //!< the cumulative sum of misfit()
    double d_gain = 0;                    //!< of the last burst that was present
    std::deque<burst_timing> d_held;
    std::deque<burst_timing> d_ready;
    std::optional<std::int64_t> d_resume; //!< where the grid went on when it was lost

    bool d_has_begun = false;
    bool d_follows_mark = false;
    bool d_has_reached = false;
    bool d_has_found = false;
    bool d_has_warned = false;
    bool d_has_ended = false;
    std::uint64_t d_missed = 0;
    std::uint64_t d_breaks = 0;
    repeated_warning d_break_warning;
    repeated_warning d_fade_warning;
};

} // namespace gr::uwbstc
