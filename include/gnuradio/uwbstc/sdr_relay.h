// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/uwbstc/code.h>
#include <gnuradio/uwbstc/waveform.h>

#include <string>

namespace gr::uwbstc
{

/*!
 * \brief An amplify-and-forward relay on a software-defined radio.
 *
 * It listens to its half of each packet, and forwards it during the next half, at the
 * time that the header states. It must share the source's frequency reference, and warns
 * if their carriers are apart.
 *
 * - Input: complex baseband at any scale.
 * - Output: complex baseband, with peaks of at most 0.8.
 * - Tags: reads "rx_time", and writes those that `burst_tags` chooses.
 */
class UWBSTC_API sdr_relay : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<sdr_relay>;

    static constexpr int max_advance = 512; //!< samples

    /*!
     * \param code a relay code
     * \param index which relay this is, from 0 to K - 1
     * \param burst_tags "uhd" for bursts with "tx_sob", "tx_time" and "tx_eob"; "none"
     *        for a sample out for each sample in, as a simulation needs, and only
     *        "tx_sob"
     * \param advance samples by which it sends early, for the delay in the radio's filters
     */
    static sptr make(const code::sptr& code,
                     const waveform::sptr& waveform,
                     int index = 0,
                     const std::string& burst_tags = "uhd",
                     int advance = 0);

    virtual std::uint64_t forwarded() const = 0; //!< packets so far
    //! Its halves that broke off, and so were not forwarded.
    virtual std::uint64_t broken_off() const = 0;
    //! Halves that were sent with another code, waveform or version of the format.
    virtual std::uint64_t foreign_packets() const = 0;
    //! Of the latest half that it listened to; NaN before the first.
    virtual double snr_db() const = 0;
    virtual double frequency_offset() const = 0; //!< likewise, in Hz
    //! The radio's time when all that it has forwarded will be out; 0 before any.
    virtual double booked_until() const = 0;
};

} // namespace gr::uwbstc
