// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/uwbstc/fallible.h>
#include <gnuradio/uwbstc/packet_format.h>

#include <string>

namespace gr::uwbstc
{

/*!
 * \brief Makes the modem's bursts into packets for a radio: adds preamble, header, pilots
 * and silence, and scales the highest possible peak to 0.8.
 *
 * - Inputs: one per transmit antenna; float, from pulse_shaper. A packet without the tag
 *   "packet" of packet_to_symbols is an error().
 * - Outputs: one per transmit antenna; complex, packets back to back.
 * - Tags: consumes all. On every output it writes those that `burst_tags` chooses, and
 *   "tx_time" on the first sample of a packet whose PDU had one.
 */
class UWBSTC_API preamble_inserter : virtual public gr::block, public fallible
{
public:
    using sptr = std::shared_ptr<preamble_inserter>;

    /*!
     * \param burst_tags "uhd" for "tx_sob" and "tx_eob" on a packet's first and last
     *        sample; "length" for "packet_len" on its first; "soapy" for the same, after
     *        a burst of 16 zeros, since a Soapy sink may drop its first burst; or "none"
     * \param padding samples of silence to add after every packet, within its tags
     */
    static sptr make(const packet_format::sptr& format,
                     const std::string& burst_tags = "uhd",
                     int padding = 0);

    //! Samples of packets, with their padding, written since the flowgraph started.
    virtual std::int64_t samples() const = 0;
};

} // namespace gr::uwbstc
