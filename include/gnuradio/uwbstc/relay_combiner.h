// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/uwbstc/packet_sync.h>

namespace gr::uwbstc
{

/*!
 * \brief For a relay code on the air, does the work of packet_sync, correlator_bank and
 * decoder: it finds the halves of each packet, and decides from those that arrived.
 *
 * - Inputs: as for packet_sync.
 * - Outputs: the symbols (int) and a vector of packet_format::soft_bits() LLRs for each,
 *   for the two inputs of symbols_to_packet.
 * - Tags: reads "rx_time", and writes "packet" on the first symbol of a packet.
 *
 * bad_headers() and foreign_packets() count halves, outside the packets that it follows.
 */
class UWBSTC_API relay_combiner : public packet_sync
{
public:
    using sptr = std::shared_ptr<relay_combiner>;

    //! \param antennas receive antennas: 1 or 2
    static sptr make(const packet_format::sptr& format, int antennas = 1);
};

} // namespace gr::uwbstc
