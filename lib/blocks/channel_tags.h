// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/channel_state.h"
#include "detection/detector.h"

#include <gnuradio/tags.h>

#include <vector>

// The "channel" and "relay" tags, as multipath_channel.h and relay.h describe them.
namespace gr::uwbstc
{

pmt::pmt_t channel_key();
pmt::pmt_t relay_key();

inline bool is_channel(const gr::tag_t& tag) { return pmt::eq(tag.key, channel_key()); }

pmt::pmt_t responses_value(const response_list& responses);
//! \param relay the value of the "relay" tag on the channel's input, or null
pmt::pmt_t channel_value(const channel_state& state, const pmt::pmt_t& relay);
//! A "channel" tag's value behind one more filter, whose middle tap is at delay 0.
pmt::pmt_t behind_filter(const pmt::pmt_t& value, const std::vector<float>& taps);
//! \param uplink null for a relay that works from pilots
pmt::pmt_t relay_value(int index, const pmt::pmt_t& uplink);

//! Reads a "channel" tag's value.
void read_channel(const pmt::pmt_t& value, channel_state& state);
//! The same, but refuses one that is not between these antennas.
void read_channel(const pmt::pmt_t& value, int tx, int rx, channel_state& state);

//! The channels that a decoder has been told of. They hold until new ones come.
class tagged_channels
{
public:
    tagged_channels(const code_base& code, int antennas);

    //! Takes the tags of a burst, and refuses them if a channel is missing or doubled.
    //! \param is_continuous whether a path may then change without the others
    void update(const std::vector<gr::tag_t>& tags, bool is_continuous = false);

    void forget() { d_knowledge.direct = nullptr; }
    const channel_knowledge& knowledge() const { return d_knowledge; }

private:
    const int d_tx;
    const int d_rx;
    std::vector<channel_state> d_arriving; //!< the direct one, then one from each relay
    std::vector<channel_state> d_uplinks;
    channel_knowledge d_knowledge;
};

} // namespace gr::uwbstc
