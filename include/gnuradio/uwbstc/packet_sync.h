// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/uwbstc/air_observations.h>
#include <gnuradio/uwbstc/packet_format.h>
#include <gnuradio/uwbstc/symbols_to_packet.h>

namespace gr::uwbstc
{

/*!
 * \brief The burst synchroniser: finds packets of every version, removes tones, DC, the
 * leak of the sender's oscillator and the carrier offset, and follows phase and clock
 * drift. Its threshold does not depend on the gain.
 *
 * - Inputs: one per receive antenna; complex baseband at any scale. NaN, infinity and
 *   impulses far above a packet's level count as zero.
 * - Outputs: I and Q of each antenna, which correlator_bank takes as two antennas; float,
 *   the bursts of each packet and nothing else.
 * - Tags: reads "rx_time" on input 0. On output 0 it writes "burst" on every burst, and
 *   "packet" on the first sample of a packet, for symbols_to_packet.
 */
class UWBSTC_API packet_sync : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<packet_sync>;

    //! \param antennas receive antennas: 1 or 2
    static sptr make(const packet_format::sptr& format, int antennas = 1);

    //! Packets of this format whose header was read.
    virtual std::uint64_t packets() const = 0;
    //! Those of packets() that broke off, as they do when samples are dropped.
    virtual std::uint64_t broken_off() const = 0;
    //! Preambles whose header had a wrong CRC.
    virtual std::uint64_t bad_headers() const = 0;
    //! Packets that were sent with another code, waveform or version of the format.
    virtual std::uint64_t foreign_packets() const = 0;

    //! Of the latest packet, as symbols_to_packet reports it; NaN before the first.
    virtual double snr_db() const = 0;
    //! Likewise, in Hz.
    virtual double frequency_offset() const = 0;

    //! What the input has been like, to tell why packets fail.
    virtual air_observations observations() const = 0;

    //! Makes the block that gets these packets publish on its port "status". Call it
    //! before the flowgraph starts.
    virtual void report_to(const symbols_to_packet::sptr& sink) = 0;
};

} // namespace gr::uwbstc
