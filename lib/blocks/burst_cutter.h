// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "acquisition/burst_finder.h"
#include "acquisition/sample_store.h"
#include "blocks/guarded.h"
#include "blocks/tag_list.h"

#include <deque>

namespace gr::uwbstc
{

//! One stream on its way through burst_sync: samples and tags in, bursts out.
class burst_cutter
{
public:
    using supply = burst_finder::supply;

    burst_cutter(const front_end& front,
                 int burst,
                 double clock_ppm,
                 gr::logger_ptr logger);

    //! Takes samples [first, first + count) of a call's inputs, and their tags.
    void push(const gr_vector_const_void_star& inputs,
              int first,
              int count,
              const std::vector<gr::tag_t>& tags);

    //! Writes up to `room` samples from item `first` of the outputs on, and returns how
    //! many; 0 if it needs more input. `tags` gets theirs, with offsets in the outputs.
    int pull(const gr_vector_void_star& outputs,
             int first,
             int room,
             supply more,
             std::vector<gr::tag_t>& tags);

    //! Refuses a stream that has ended without a burst.
    void finish() const;

private:
    bool begin_found_burst(const sample_span& samples, supply more);
    bool begin_tagged_burst();
    //! False if it needs more samples.
    bool measure_lag(const sample_span& samples, supply more);
    //! For a tag that is off the grid of the burst before. False likewise.
    bool check_moved_tag(const sample_span& samples, supply more);
    //! The lag of the next tagged burst, if its samples tell it; `first` if in doubt.
    std::optional<int> find_lag(const sample_span& samples, int first) const;
    bool lacks_head(const sample_span& samples, supply more) const;
    void warn_of_search(std::int64_t start);
    void begin(std::int64_t start);

    const code_base& d_code;
    const int d_burst;
    const gr::logger_ptr d_logger;
    burst_finder d_finder;
    sample_store d_store;
    std::deque<gr::tag_t> d_tags;      //!< not yet passed on
    std::deque<std::int64_t> d_starts; //!< "burst" tags of bursts that have not begun
    std::int64_t d_next = 0;           //!< the sample to pass on next
    std::int64_t d_end = 0;            //!< of the current burst
    bool d_is_tagged = false;          //!< whether a tag began the current burst
    bool d_is_continuous = false;      //!< whether the stream is one endless burst
    bool d_needs_tag = false;          //!< whether the next sample starts a found burst
    int d_lag = 0;                     //!< of the samples behind their tags
    int d_lag_attempts = 8;
    int d_filter_lag = 0;       //!< d_lag of a tag that has not been rounded
    std::int64_t d_grid = 0;    //!< where the current burst ends if it is whole
    int d_grid_attempts = 8;    //!< left for tags that turn out to be right
    bool d_is_checked = false;  //!< whether the next tag has been held against d_grid
    bool d_rounds_tags = false; //!< whether the last check found the tag wrong
    std::uint64_t d_bursts = 0;
    int d_breaks = 0;     //!< of the finder, that have been warned of
    int d_cut_bursts = 0; //!< likewise
    bool d_has_searched = false;
    bool d_has_waited = false;
    repeated_warning d_warning;
};

} // namespace gr::uwbstc
