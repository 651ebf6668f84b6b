// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "radio/packet_layout.h"

#include <gnuradio/io_signature.h>
#include <pmt/pmt.h>

// The "packet" tag: a dictionary with the "version", "sequence" and "length" of a packet,
// beside whatever else the block that writes it knows.
namespace gr::uwbstc
{

pmt::pmt_t packet_key();
pmt::pmt_t pdu_port();
//! Symbols and then their LLRs, of which `least` must be connected.
gr::io_signature::sptr decision_ports(const packet_layout& layout, int least);

//! Adds a header's fields to a dictionary.
pmt::pmt_t with_header(const pmt::pmt_t& fields, const packet_header& header);
//! Refuses a dictionary that lacks them. Without a version, it is the layout's.
packet_header header_in(const pmt::pmt_t& fields, const packet_layout& layout);

//! The value of the tags "tx_time" and "rx_time".
struct device_time {
    std::uint64_t seconds = 0;
    double fraction = 0.0;

    //! Empty unless it is a tuple of whole seconds and a fraction from 0 to 1.
    static std::optional<device_time> from_pmt(const pmt::pmt_t& value);
    pmt::pmt_t to_pmt() const;
    device_time later(double by_seconds) const;
};

//! What a PDU's metadata may ask of the transmitter.
struct send_options {
    int padding = 0;
    std::optional<device_time> time;

    //! Refuses a dictionary with a faulty "padding" or "tx_time".
    static send_options from_pmt(const pmt::pmt_t& fields);
};

} // namespace gr::uwbstc
