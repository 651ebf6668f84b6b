// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/sync_block.h>
#include <gnuradio/uwbstc/packet_format.h>
#include <gnuradio/uwbstc/preamble_inserter.h>

#include <functional>

namespace gr::uwbstc
{

/*!
 * \brief Queues and numbers PDUs, and writes each as the whole bursts of symbols of a
 * packet, with its CRC-32 and the format's error correction.
 *
 * - Message input "pdus": byte PDUs of at most packet_format::max_payload bytes. The
 *   metadata may hold "tx_time" (a tuple of uint64 seconds and a double fraction) and
 *   "padding" (samples of silence to add after this packet). Any other message is logged,
 *   counted and dropped, and so is one that finds the queue full or would wait too long.
 * - Output: int, symbols for burst_framer.
 * - Tags: writes "packet" on the first symbol of a packet, for preamble_inserter.
 */
class UWBSTC_API packet_to_symbols : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<packet_to_symbols>;
    using radio_clock = std::function<double()>;

    /*!
     * \param queue the most PDUs that may wait, from 1 to 2^20
     * \param clock gives the radio's time in seconds. With it, a packet without a
     *        "tx_time" gets one: `lead` ahead, or else just after the last.
     * \param padding that of the preamble_inserter, for which those times leave room
     * \param lead seconds that a timed packet gets for its way to the radio, at most 10
     * \param max_delay seconds. A PDU that finds delay() above it is dropped. With 0 none
     *        is, and a delay that keeps growing is logged; with infinity not even that.
     */
    static sptr make(const packet_format::sptr& format,
                     int queue = 8192,
                     const radio_clock& clock = nullptr,
                     int padding = 0,
                     double lead = 0.1,
                     double max_delay = 0);

    virtual std::uint64_t packets() const = 0;  //!< PDUs taken so far
    virtual std::uint64_t rejected() const = 0; //!< faulty messages dropped so far
    virtual std::uint64_t dropped() const = 0;  //!< for `queue` or `max_delay`, so far
    //! Messages that wait. A sender that pauses before this reaches `queue` loses none,
    //! unless there is a `max_delay`.
    virtual std::uint64_t queued() = 0;
    //! The clock's time when the packets that it has timed will be out; 0 before any.
    virtual double booked_until() const = 0;
    //! Seconds for which a PDU that came now would wait for the air, the lead included.
    //! Beyond the queue, it knows what watch(), a clock or a `max_delay` let it know.
    virtual double delay() const = 0;
    //! Makes delay() count the packets on their way to the block that gets these symbols.
    //! Call it before the flowgraph starts.
    virtual void watch(const preamble_inserter::sptr& inserter) = 0;
};

} // namespace gr::uwbstc
