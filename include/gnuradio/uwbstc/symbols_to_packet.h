// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/sync_block.h>
#include <gnuradio/uwbstc/fallible.h>
#include <gnuradio/uwbstc/packet_format.h>

namespace gr::uwbstc
{

/*!
 * \brief Undoes packet_to_symbols, and publishes the packets whose CRC-32 holds.
 *
 * - Input 0: int, bursts from decoder. One outside the alphabet is an error().
 * - Input 1, optional: the decoder's soft output, with which error correction tolerates
 *   more noise.
 * - Tags: a packet starts at the tag "packet" of packet_sync.
 * - Message output "status", after packet_sync::report_to(): a dictionary for each
 * packet, as on sdr_receiver.
 * - Message output "pdus": byte PDUs with this metadata:
 *
 * | key | type | value |
 * | --- | --- | --- |
 * | sequence | uint64 | the transmitter's count of packets |
 * | version | long | 1, or 2 with error correction |
 * | snr_db | double | peak power of a pulse over the noise, mean of the antenna pairs |
 * | frequency_offset | double | of the carrier, in Hz |
 * | sample | uint64 | where the preamble starts in the receiver's input |
 * | rx_time | (uint64, double) | seconds at that sample, by the radio's tags or from 0 |
 */
class UWBSTC_API symbols_to_packet : virtual public gr::sync_block, public fallible
{
public:
    using sptr = std::shared_ptr<symbols_to_packet>;

    /*!
     * \param keep_damaged for measuring errors: publishes packets whose CRC fails too,
     *        and gives every PDU "crc_ok" (bool) and "symbols" (s32vector), the decisions
     *        to compare with packet_format::symbols()
     */
    static sptr make(const packet_format::sptr& format, bool keep_damaged = false);

    virtual std::uint64_t packets() const = 0;    //!< intact so far
    virtual std::uint64_t crc_errors() const = 0; //!< damaged so far
};

} // namespace gr::uwbstc
