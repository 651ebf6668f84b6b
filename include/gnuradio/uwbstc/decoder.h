// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/sync_interpolator.h>
#include <gnuradio/uwbstc/code.h>
#include <gnuradio/uwbstc/fallible.h>
#include <gnuradio/uwbstc/waveform.h>

#include <cstdint>
#include <string>

namespace gr::uwbstc
{

/*!
 * \brief Decides the symbols, and undoes any differential encoding.
 *
 * See receivers() for the rules by which it decides.
 *
 * Without "burst" tags the stream is continuous, and is decided `burst` codewords at a
 * time. A differential code then loses its first symbol, and with csi "auto" the others
 * take the channel from its tag.
 *
 * - Input: the vectors of a correlator_bank with the same settings.
 * - Output 0: int, symbols, with a zero for each placeholder.
 * - Output 1 (optional): for each symbol, a vector of floor(log2(alphabet)) floats:
 *   ln(P(1) / P(0)) of its bits, the most significant first. A burst whose tag also has
 *   "soft" = false gets zeros, which saves the work.
 * - Messages: "status", as from receiver, but of what the window or fingers catch.
 * - Tags: a "burst" tag that contradicts `burst` is an error(), and so is a missing
 *   "channel" tag where the true channel is needed. It consumes those; all others pass.
 */
class UWBSTC_API decoder : virtual public gr::sync_interpolator, public fallible
{
public:
    using sptr = std::shared_ptr<decoder>;

    /*!
     * \param antennas,window,fingers,clock_ppm,rake,finger_spacing as for correlator_bank
     * \param receiver one of receivers(), or "auto" for the best that needs no true
     *        channel: "weighted" for a differential code, and "ml" for the others
     * \param csi channel knowledge of the other codes: "perfect" (from "channel" tags),
     *        "pilot" (from the code's training), "decision-directed" (from training and
     *        preamble, refined by the decisions) or "none" (STOMP and unitary codebooks).
     *        "auto" is "perfect" if nothing is known ahead of the data. Otherwise it is
     *        "pilot", or "decision-directed" where the decoder equalises, notches or
     *        places fingers.
     * \param burst data codewords in a burst, as in burst_framer
     * \param preamble as in burst_framer; its symbols come out as zeros
     * \param max_wait seconds for which codewords wait for the rest of their piece of a
     *        continuous stream, or for a burst's padding; infinity for never
     * \param delay_error seconds by which the delay lines of an analogue correlator are
     *        off, for "relative", "pair" and "glrt"
     */
    static sptr make(const code::sptr& code,
                     const waveform::sptr& waveform,
                     int antennas = 1,
                     double window = 10e-9,
                     int fingers = 5,
                     const std::string& receiver = "auto",
                     const std::string& csi = "auto",
                     int burst = 64,
                     double clock_ppm = 0.0,
                     int preamble = 0,
                     double max_wait = 0.1,
                     const std::string& rake = "partial",
                     double finger_spacing = 0.0,
                     double delay_error = 0.0);

    //! Codewords on which the sphere decoder stopped at limits::search_nodes, so that the
    //! decision may not be the most likely one.
    virtual std::uint64_t search_limit_hits() const = 0;
};

} // namespace gr::uwbstc
