// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/sync_block.h>
#include <gnuradio/uwbstc/packet_format.h>

namespace gr::uwbstc
{

/*!
 * \brief Numbers PDUs, adds a CRC-32 and the format's error correction, whitens them and
 * writes them as whole bursts of symbols.
 *
 * - Message input "pdus": byte PDUs of at most packet_format::max_payload bytes. The
 *   metadata may hold "tx_time" (a tuple of uint64 seconds and a double fraction) and
 *   "padding" (samples of silence to add after this packet). Any other message is logged,
 *   counted and dropped.
 * - Output: int, symbols for burst_framer.
 * - Tags: writes "packet" on the first symbol of a packet, for preamble_inserter.
 */
class UWBSTC_API packet_to_symbols : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<packet_to_symbols>;

    static sptr make(const packet_format::sptr& format);

    virtual std::uint64_t packets() const = 0;  //!< PDUs taken so far
    virtual std::uint64_t rejected() const = 0; //!< messages dropped so far
};

} // namespace gr::uwbstc
