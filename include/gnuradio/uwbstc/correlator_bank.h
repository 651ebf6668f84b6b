// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/sync_decimator.h>
#include <gnuradio/uwbstc/code.h>
#include <gnuradio/uwbstc/waveform.h>

#include <string>

namespace gr::uwbstc
{

/*!
 * \brief The receiver's front end: reduces each slot to what the decoder needs.
 *
 * It undoes the time hopping and adds up the frames of a symbol time. For a code without
 * a Rake it then keeps the first `window` seconds of each slot, which the decoder
 * correlates with other slots. For the other codes it is a partial Rake that correlates
 * with the pulse. The fingers are one pulse apart if they all fit in a slot, and
 * otherwise M slots apart, as in the papers. Noise stays white, with its variance.
 *
 * If the slot starts at sample \f$s_f\f$ in frame f, and the fingers are D samples apart,
 * window sample n and finger l are
 * \f[
 *   r[n] = \frac{1}{\sqrt{N_f}} \sum_f y[s_f + n], \qquad
 *   z_l = \sum_n p[n]\, r[n + l D].
 * \f]
 *
 * With `rake` "selective" or a `finger_spacing` it keeps the window, and the decoder
 * places the fingers. With a window that is longer than a slot it keeps all samples, for
 * the decoder to equalise.
 *
 * - Inputs: one per receive antenna; float.
 * - Output: a vector of output_size() floats per codeword, as
 *   `[slot][antenna][window sample or finger]`; all samples are `[antenna][sample]`.
 * - Tags: a codeword and the time hopping start at each "burst" tag, wherever it is, and
 *   at the tag that pulse_shaper puts on a stream without bursts; with neither, at the
 *   first sample. Those of input 0 pass, each once.
 */
class UWBSTC_API correlator_bank : virtual public gr::sync_decimator
{
public:
    using sptr = std::shared_ptr<correlator_bank>;

    /*!
     * \param antennas receive antennas
     * \param window how much of the response to use, in seconds
     * \param fingers Rake fingers, unused unless the code has_rake(); 0 keeps the samples of
     *        the window instead, which is a Rake with a finger on every sample
     * \param clock_ppm the largest offset between the two ends' clocks to follow within a
     *        burst, in ppm. It widens the vectors by the drift over `burst` codewords.
     * \param preamble as in burst_framer; the drift over it counts too
     * \param max_wait as for burst_sync, while it measures the lag of a stream without bursts
     * \param rake "partial" for the first fingers, or "selective" for the strongest within
     *        the window
     * \param finger_spacing seconds between the delays that fingers can have; 0 for the
     *        rule above in a partial Rake, and one sample in a selective one
     */
    static sptr make(const code::sptr& code,
                     const waveform::sptr& waveform,
                     int antennas = 1,
                     double window = 10e-9,
                     int fingers = 5,
                     int burst = 64,
                     double clock_ppm = 0.0,
                     int preamble = 0,
                     double max_wait = 1.0,
                     const std::string& rake = "partial",
                     double finger_spacing = 0.0);

    //! The length of the output vector for the arguments of make().
    static int output_size(const code::sptr& code,
                           const waveform::sptr& waveform,
                           int antennas = 1,
                           double window = 10e-9,
                           int fingers = 5,
                           int burst = 64,
                           double clock_ppm = 0.0,
                           int preamble = 0,
                           const std::string& rake = "partial",
                           double finger_spacing = 0.0);
};

} // namespace gr::uwbstc
