// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/burst_tracker.h"

namespace gr::uwbstc
{

/*!
 * Estimates how far the bursts lie behind their marks, as they do after a filter.
 *
 * A mark is the expected start of a burst_search, which has to be clearly beaten. A
 * mark's channel then places the start to the sample, and where it shows the burst right
 * at the mark, it spares the search. Without one that fits, each burst is placed by its
 * profile.
 */
class lag_estimator
{
public:
    //! \param stream the model of a continuous stream. All must outlive this.
    lag_estimator(burst_tracker& tracker,
                  const burst_model& stream,
                  sample_source& source);

    //! Measures the lag at the first of these marks, where that is due. False if it needs
    //! more samples.
    bool update(const std::deque<start_mark>& marks, supply more);

    std::int64_t lag() const { return d_lag; }

    //! The start of a marked burst.
    //! \param grid where it starts if it follows the one before, whose mark may be rounded
    std::int64_t start_of(const start_mark& mark, std::optional<std::int64_t> grid);

private:
    bool search(const std::deque<start_mark>& marks, supply more);
    //! Each looks within half a cell of `near`, and returns whether the samples could
    //! tell.
    bool place_by_channel(const matched_filter& filter,
                          const start_mark& mark,
                          std::int64_t near);
    bool place_by_profile(const matched_filter& filter,
                          const start_mark& mark,
                          std::int64_t near);
    bool shows_channel_at(const start_mark& mark) const;

    burst_tracker& d_tracker;
    const burst_model& d_model;
    matched_filter d_stream_filter;
    std::optional<burst_search> d_search;
    std::int64_t d_lag = 0;
    bool d_is_known = false;
    bool d_is_exact = true; //!< if not, each burst's profile has to place it
    std::uint64_t d_marks = 0;
    std::uint64_t d_due = 0; //!< the number of the mark at which to try again
};

} // namespace gr::uwbstc
