// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/uwbstc/code.h>
#include <gnuradio/uwbstc/waveform.h>

#include <cstdint>

namespace gr::uwbstc
{

/*!
 * \brief How packets go over a software-defined radio: a preamble, a header, and bursts
 * of the modem with pilots between them.
 *
 * A format is immutable. Both ends must make theirs from the same code and waveform.
 */
class UWBSTC_API packet_format
{
public:
    using sptr = std::shared_ptr<packet_format>;

    static constexpr int version = 1;            //!< in the header of every packet
    static constexpr int max_payload = 16384;    //!< bytes
    static constexpr int max_padding = 1 << 24;  //!< samples of silence after a packet
    static constexpr int max_slot_samples = 128; //!< longer slots drown the preamble

    /*!
     * \brief Throws std::invalid_argument if a radio cannot carry the combination.
     * \param code with one or two antennas and no relays; unless it is differential or
     *        STOMP, it needs pilots
     * \param waveform see sdr_waveform()
     */
    static sptr make(const code::sptr& code, const waveform::sptr& waveform);

    packet_format() = default;
    packet_format(const packet_format&) = delete;
    packet_format& operator=(const packet_format&) = delete;
    virtual ~packet_format() = default;

    virtual int antennas() const = 0; //!< transmit antennas
    //! Data codewords in a burst, for burst_framer and decoder.
    virtual int burst() const = 0;
    //! Samples per antenna of a packet, with the silence that it always has around it.
    virtual std::int64_t packet_samples(int payload_bytes) const = 0;
};

/*!
 * \brief The waveform for radios: a pulse of three samples, with 99% of its power within
 * 80% of the sample rate.
 * \param sample_rate complex samples per second
 * \param slot_samples distance between PPM positions. Echoes and skew between the
 *        channels may add up to slot_samples - 4 samples.
 */
UWBSTC_API waveform::sptr sdr_waveform(double sample_rate = 4e6, int slot_samples = 12);

} // namespace gr::uwbstc
