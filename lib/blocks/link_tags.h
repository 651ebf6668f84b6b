// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/tags.h>

// The tags by which the blocks of a link tell each other of a stream's start and padding.
namespace gr::uwbstc
{

//! On the first sample of a stream without bursts.
pmt::pmt_t origin_key();
//! On the first symbol of a group: how many of its last bytes are padding.
pmt::pmt_t padded_bytes_key();
//! On a codeword outside any burst: how many of its last symbols are padding.
pmt::pmt_t padded_symbols_key();

gr::tag_t make_tag(pmt::pmt_t key, pmt::pmt_t value);

//! Whether it is a "burst" or an origin tag: codewords are counted from there.
bool is_start(const gr::tag_t& tag);

//! The srcid of the "burst" tag on a burst that was found in the samples.
pmt::pmt_t found_srcid();

//! The value of a padding tag; refuses one that leaves none of `size` items.
int padding_in(const gr::tag_t& tag, int size);

//! Where several items become one group or codeword, a tag takes its place among them
//! along in its srcid. Its key and value stay readable.
enum class place_of { byte, symbol };
void stow_place(gr::tag_t& tag, place_of kind, int place);
//! Undoes stow_place(), and returns the place, limited to `size` items; 0 without one.
int take_place(gr::tag_t& tag, place_of kind, int size);

} // namespace gr::uwbstc
