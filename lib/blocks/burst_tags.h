// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/tag_list.h"
#include "modem/burst_timing.h"

#include <gnuradio/uwbstc/burst_tag.h>

#include <deque>

namespace gr::uwbstc
{

//! The layout of a whole burst that a receiver expects.
burst_tag expected_layout(const receiver_settings& settings);

//! Reads a "burst" tag, and refuses one that contradicts that.
burst_tag checked_layout(const gr::tag_t& tag, const receiver_settings& settings);

//! Turns the tags of a stream into marks, and holds them until their bursts are found.
class burst_tags
{
public:
    burst_tags(receiver_settings settings, notifier notify);

    //! Takes the tags of the next samples, and returns the starts that they tell of.
    std::vector<start_mark> add(const std::vector<gr::tag_t>& tags);

    /*!
     * The tags of a burst before one of its samples, with offsets from its start.
     *
     * Those that lay in front of it come too. A burst that was found gets a "burst" tag.
     */
    std::vector<gr::tag_t> take(const burst_timing& burst, std::int64_t until);

    //! Of the tags before this sample, which belong to no burst, it keeps the latest few.
    void thin_out(std::int64_t before);

private:
    const receiver_settings d_settings;
    const notifier d_notify;
    std::deque<gr::tag_t> d_tags;
    std::deque<std::int64_t> d_starts;     //!< of the marked bursts that have not begun
    std::optional<std::int64_t> d_current; //!< the start of the burst that has
    repeated_warning d_warning;
};

} // namespace gr::uwbstc
