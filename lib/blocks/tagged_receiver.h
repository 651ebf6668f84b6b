// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/burst_tags.h"
#include "blocks/channel_tags.h"
#include "blocks/sender_tag.h"
#include "modem/stream_receiver.h"

namespace gr::uwbstc
{

//! The plain receiver on a stream with tags. It needs no scheduler.
class tagged_receiver
{
public:
    //! \param trusts_tags whether the bursts start exactly at their tags
    tagged_receiver(const receiver_settings& settings,
                    bool is_soft,
                    bool trusts_tags,
                    const gr::logger_ptr& logger);

    void push(const float* const* inputs,
              std::int64_t first,
              int count,
              const std::vector<gr::tag_t>& tags);

    //! The next burst; null if that needs more samples.
    const received_burst* pull(supply more);
    //! Its "burst" tag and the user's, with offsets in its symbols.
    const std::vector<gr::tag_t>& tags() const { return d_passed; }
    const burst_tag& layout() const { return d_layout; }

    stream_receiver& core() { return d_core; }

private:
    const receiver_settings d_settings;
    const bool d_trusts_tags;
    stream_receiver d_core;
    burst_tags d_tags;
    tagged_channels d_channels;
    sender_check d_sender;
    std::vector<gr::tag_t> d_passed;
    burst_tag d_layout;
};

//! The value of a "status" message.
pmt::pmt_t status_value(const link_status& status);
pmt::pmt_t status_port();
bool has_status_reader(gr::basic_block& block);

} // namespace gr::uwbstc
