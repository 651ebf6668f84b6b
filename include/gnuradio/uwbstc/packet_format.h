// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/uwbstc/code.h>
#include <gnuradio/uwbstc/waveform.h>

#include <cstdint>
#include <string>
#include <vector>

namespace gr::uwbstc
{

/*!
 * \brief How packets go over a software-defined radio: a preamble, a header, and bursts
 * of the modem with pilots between them.
 *
 * A format is immutable. Both ends must make theirs from the same code and waveform.
 * `fec` matters to the sender alone: a receiver reads every version.
 */
class UWBSTC_API packet_format
{
public:
    using sptr = std::shared_ptr<packet_format>;

    static constexpr int version = 1;            //!< of packets without error correction
    static constexpr int newest_version = 6;     //!< that a receiver reads
    static constexpr int max_payload = 16384;    //!< bytes
    static constexpr int max_padding = 1 << 24;  //!< samples of silence after a packet
    static constexpr int max_slot_samples = 128; //!< longer slots drown the preamble
    static constexpr double default_turnaround = 0.02; //!< seconds

    /*!
     * \brief Throws std::invalid_argument if a radio cannot carry the combination.
     * \param code with up to four antennas; unless it is differential, STOMP or for
     *        relays, it needs pilots
     * \param waveform see sdr_waveform()
     * \param fec "none" sends packets of version 1. "convolutional" sends version 2,
     *        which takes twice as long and tolerates more noise and interference. With
     *        three or four antennas, they are versions 3 and 4, and with relays 5 and 6.
     * \param turnaround the pause between a relay's listening and its speaking: from 1 to
     *        255 whole milliseconds, in seconds. It too matters to the sender alone.
     */
    static sptr make(const code::sptr& code,
                     const waveform::sptr& waveform,
                     const std::string& fec = "none",
                     double turnaround = default_turnaround);

    //! The `fec` that sends a version.
    static std::string fec_of(int packet_version);

    packet_format() = default;
    packet_format(const packet_format&) = delete;
    packet_format& operator=(const packet_format&) = delete;
    virtual ~packet_format() = default;

    virtual int antennas() const = 0; //!< transmit antennas
    //! Data codewords in a burst, for burst_framer and decoder.
    virtual int burst() const = 0;
    //! Soft values for each symbol, on the second input of symbols_to_packet.
    virtual int soft_bits() const = 0;
    //! Samples per antenna of a packet, with the silence that it always has around it.
    virtual std::int64_t packet_samples(int payload_bytes) const = 0;
    //! Eb/N0 at a receive antenna, of the bits that the modem carries, at a packet's SNR.
    virtual double ebn0_db(double snr_db) const = 0;
    virtual std::string fec() const = 0;  //!< as given to make()
    virtual int sent_version() const = 0; //!< in the header of every packet
    //! The data symbols of a packet, to count errors against.
    virtual std::vector<int> symbols(const std::vector<std::uint8_t>& payload,
                                     std::uint32_t sequence) const = 0;
};

/*!
 * \brief The waveform for radios: a pulse of three samples, with 99% of its power within
 * 80% of the sample rate.
 * \param sample_rate complex samples per second
 * \param slot_samples distance between PPM positions. Echoes and skew between the
 *        channels may add up to slot_samples - 4 samples.
 * \param frames frames per symbol time, which share the energy
 * \param hops number of time-hopping offsets, a slot apart; 1 for no hopping
 * \param hop_seed chooses the time-hopping sequence
 */
UWBSTC_API waveform::sptr sdr_waveform(double sample_rate = 4e6,
                                       int slot_samples = 12,
                                       int frames = 1,
                                       int hops = 1,
                                       std::uint64_t hop_seed = 0);

} // namespace gr::uwbstc
