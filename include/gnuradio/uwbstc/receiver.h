// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/hier_block2.h>
#include <gnuradio/uwbstc/code.h>
#include <gnuradio/uwbstc/fallible.h>
#include <gnuradio/uwbstc/waveform.h>

namespace gr::uwbstc
{

/*!
 * \brief Does the work of burst_sync, correlator_bank, decoder, burst_deframer and
 * symbols_to_bytes.
 *
 * - Inputs: one per receive antenna; float.
 * - Output: byte, int for symbols, or float for LLRs.
 * - Messages: "status" gives a dictionary for each burst, and now and then without a
 *   signal. Its keys are "locked", "sample", "ebn0_db", "responses", "response_start",
 *   "response_step", "llrs", "clock_offset", "bursts", "lost_bursts" and "breaks".
 */
class UWBSTC_API receiver : virtual public gr::hier_block2, public fallible
{
public:
    using sptr = std::shared_ptr<receiver>;

    /*!
     * \brief The settings are those of decoder::make(), and `item`.
     * \param item what the output holds: "bytes", "symbols", or "llrs" for the decoder's
     *        soft output, one float after another
     * \param max_wait as for burst_sync
     */
    static sptr make(const code::sptr& code,
                     const waveform::sptr& waveform,
                     int antennas = 1,
                     double window = 10e-9,
                     int fingers = 5,
                     const std::string& receiver = "auto",
                     const std::string& csi = "auto",
                     int burst = 64,
                     const std::string& item = "bytes",
                     double clock_ppm = 0.0,
                     int preamble = 0,
                     double max_wait = 1.0,
                     const std::string& rake = "partial",
                     double finger_spacing = 0.0,
                     double delay_error = 0.0);

    //! Items written to the output so far.
    virtual std::uint64_t delivered() const = 0;
    //! Data symbols whose samples never came, and those of bursts that were not detected.
    virtual std::uint64_t lost() const = 0;
    //! As for decoder.
    virtual std::uint64_t search_limit_hits() const = 0;
};

} // namespace gr::uwbstc
