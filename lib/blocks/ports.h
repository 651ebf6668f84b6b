// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/io_signature.h>

#include <algorithm>

namespace gr::uwbstc
{

//! Exactly `count` ports whose items are `length` values of one type.
template <class Value>
gr::io_signature::sptr ports(int count = 1, int length = 1)
{
    return gr::io_signature::make(count, count, static_cast<int>(sizeof(Value)) * length);
}

//! Asks for output buffers of at least `items`, rounded up to fill whole memory pages.
//! Refuses a vector length for which that takes too much memory.
void reserve_output(gr::block& block, int items = 1);

//! GNU Radio notes the size of a new buffer as a maximum, and then ignores the minimum
//! when the flowgraph is started again. This withdraws that maximum.
void keep_reserved_output(gr::block& block);

//! The buffer for a stream of samples that is written `multiple` at a time. It is larger
//! than the scheduler's own, which would wake the threads every few microseconds.
constexpr int stream_buffer(int multiple, int least = 1 << 17)
{
    return std::max(least / multiple, 2) * multiple;
}

//! Shaper and channel do so little for each sample that they gain from a larger one. In
//! front of a radio, it would only add latency.
constexpr int wideband_buffer(int multiple) { return stream_buffer(multiple, 1 << 19); }

//! For work(), before it writes `count` floats to each wideband buffer. Maps their pages
//! at once, since a fault for each is much of a short flowgraph's time.
void map_output(gr::block& block, const gr_vector_void_star& outputs, int count);

//! Whether an input's writer has finished, and `unread` items are all that it left.
bool input_has_ended(gr::block& block, int port, int unread);

//! Whether an input's writer has finished.
bool writer_is_done(gr::block& block, int port);

int items_waiting(gr::block& block, int port);
int input_capacity(gr::block& block, int port);
int connected_outputs(gr::block& block);

//! Whether input_has_ended() on any port.
bool any_input_has_ended(gr::block& block, int unread);

//! Whether every reader has taken all that was written to an output.
bool output_is_drained(gr::block& block, int port);

//! For helpers of a block, to which its own add_item_tag() is closed.
void tag_output(gr::block& block, int port, const gr::tag_t& tag);

} // namespace gr::uwbstc
