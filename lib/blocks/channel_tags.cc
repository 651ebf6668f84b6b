// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/channel_tags.h"

#include "blocks/tag_fields.h"
#include "dsp/convolution.h"

#include <algorithm>

namespace gr::uwbstc
{

namespace
{

//! A single tap for none.
std::vector<float> filter_in(const pmt::pmt_t& value)
{
    if (pmt::is_dict(value) && !pmt::dict_has_key(value, pmt::mp("filter"))) {
        return { 1 };
    }
    return pmt::f32vector_elements(
        tag_field("channel", value, "filter", [](const pmt::pmt_t& taps) {
            return pmt::is_f32vector(taps) && pmt::length(taps) % 2 == 1;
        }));
}

} // namespace

pmt::pmt_t channel_key()
{
    static const pmt::pmt_t symbol = pmt::mp("channel");
    return symbol;
}

pmt::pmt_t relay_key()
{
    static const pmt::pmt_t symbol = pmt::mp("relay");
    return symbol;
}

pmt::pmt_t responses_value(const response_list& responses)
{
    pmt::pmt_t value = pmt::make_vector(responses.size(), pmt::PMT_NIL);
    for (std::size_t pair = 0; pair < responses.size(); ++pair) {
        pmt::vector_set(
            value, pair, pmt::init_f32vector(responses[pair].size(), responses[pair]));
    }
    return value;
}

pmt::pmt_t channel_value(const channel_state& state, const pmt::pmt_t& relay)
{
    const pmt::pmt_t value =
        dict_of({ { "tx", pmt::from_long(state.tx) },
                  { "rx", pmt::from_long(state.rx) },
                  { "noise_variance", pmt::mp(state.noise_variance) },
                  { "responses", responses_value(state.responses) } });
    return relay ? pmt::dict_add(value, relay_key(), relay) : value;
}

pmt::pmt_t behind_filter(const pmt::pmt_t& value, const std::vector<float>& taps)
{
    const std::vector<float> both = convolved(taps, filter_in(value));
    return pmt::dict_add(
        value, pmt::mp("filter"), pmt::init_f32vector(both.size(), both));
}

pmt::pmt_t relay_value(int index, const pmt::pmt_t& uplink)
{
    const pmt::pmt_t value = dict_of({ { "index", pmt::from_long(index) } });
    return uplink ? pmt::dict_add(value, pmt::mp("uplink"), uplink) : value;
}

void read_channel(const pmt::pmt_t& value, channel_state& state)
{
    state.tx = tag_count("channel", value, "tx");
    state.rx = tag_count("channel", value, "rx");
    state.noise_variance =
        pmt::to_double(tag_field("channel", value, "noise_variance", pmt::is_real));
    const std::size_t pairs = std::size_t{ 1 } * state.tx * state.rx;
    const pmt::pmt_t responses =
        tag_field("channel", value, "responses", [pairs](const pmt::pmt_t& list) {
            return pmt::is_vector(list) && pmt::length(list) == pairs;
        });
    state.responses.resize(pairs);
    for (std::size_t pair = 0; pair < pairs; ++pair) {
        std::size_t length = 0;
        const float* taps =
            pmt::f32vector_elements(pmt::vector_ref(responses, pair), length);
        state.responses[pair].assign(taps, taps + length);
    }
    state.lead = 0;
    if (const std::vector<float> taps = filter_in(value); taps.size() > 1) {
        state.filter(taps);
    }
}

void read_channel(const pmt::pmt_t& value, int tx, int rx, channel_state& state)
{
    read_channel(value, state);
    if (state.tx != tx || state.rx != rx) {
        refuse("the channel has {} transmit and {} receive antennas, but this block "
               "needs {} "
               "and {}",
               state.tx,
               state.rx,
               tx,
               rx);
    }
}

tagged_channels::tagged_channels(const code_base& code, int antennas)
    : d_tx(code.antennas()),
      d_rx(antennas),
      d_arriving(code.relays() + 1),
      d_uplinks(code.relays())
{
    for (int index = 0; index < code.relays(); ++index) {
        d_knowledge.relays.push_back({ &d_uplinks[index], &d_arriving[index + 1] });
    }
}

void tagged_channels::update(const std::vector<gr::tag_t>& tags, bool is_continuous)
{
    if (d_knowledge.direct && std::none_of(tags.begin(), tags.end(), is_channel)) {
        return;
    }
    std::vector<int> seen(d_arriving.size());
    for (const gr::tag_t& tag : tags) {
        if (!is_channel(tag)) {
            continue;
        }
        int path = 0;
        if (pmt::is_dict(tag.value) && pmt::dict_has_key(tag.value, relay_key())) {
            const pmt::pmt_t relay =
                tag_field("channel", tag.value, "relay", pmt::is_dict);
            path = tag_count("relay", relay, "index") + 1;
            if (path >= static_cast<int>(seen.size())) {
                refuse("a signal came from relay {}, but the code has {} relays",
                       path - 1,
                       d_uplinks.size());
            }
            read_channel(tag_field("relay", relay, "uplink", pmt::is_dict),
                         1,
                         1,
                         d_uplinks[path - 1]);
        }
        read_channel(tag.value, d_tx, d_rx, d_arriving[path]);
        ++seen[path];
    }
    d_knowledge.noise_variance = 0;
    for (std::size_t path = 0; path < seen.size(); ++path) {
        if (seen[path] > 1 ||
            (seen[path] == 0 && !(is_continuous && d_knowledge.direct))) {
            refuse(
                "a burst has {} 'channel' tags from {}, but perfect channel knowledge "
                "needs "
                "1: {}",
                seen[path],
                path == 0 ? "the transmitter" : fmt::format("relay {}", path - 1),
                seen[path] > 0 ? "put a tag gate after the other users' channels"
                : path == 0
                    ? "they come from multipath_channel, and no block after it may drop "
                      "tags"
                    : "a relay code needs a relay block and two channels for each relay, "
                      "added to the direct channel, as in the example relays.grc");
        }
        d_knowledge.noise_variance += d_arriving[path].noise_variance;
    }
    d_knowledge.direct = d_arriving.data();
}

} // namespace gr::uwbstc
