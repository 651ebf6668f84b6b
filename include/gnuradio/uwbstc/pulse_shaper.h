// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/sync_interpolator.h>
#include <gnuradio/uwbstc/code.h>
#include <gnuradio/uwbstc/waveform.h>

namespace gr::uwbstc
{

/*!
 * \brief Puts a pulse in each slot that has an amplitude, in every frame.
 *
 * With amplitude \f$A_{itm}\f$ for symbol time t and position m, antenna i sends
 * \f[
 *   x_i[n] = \frac{1}{\sqrt{N_f}} \sum_f \sum_m
 *     A_{i, \lfloor f / N_f \rfloor, m}\; p[n - f T_f - h_f - m \delta].
 * \f]
 * The waveform gives the pulse p and the \f$N_f\f$ frames of a symbol time, and in
 * samples the frame \f$T_f\f$, the slot \f$\delta\f$ and the hop \f$h_f\f$ of frame f.
 *
 * - Inputs: one per transmit antenna; a vector of code.slots() floats per codeword.
 * - Outputs: one per transmit antenna; float, waveform.codeword_samples() per codeword.
 * - Tags: time hopping restarts at a "burst" tag. Those of input 0 pass to every output.
 *   It adds the waveform to "uwbstc_sender", and warns if that tells of another code.
 */
class UWBSTC_API pulse_shaper : virtual public gr::sync_interpolator
{
public:
    using sptr = std::shared_ptr<pulse_shaper>;

    //! Throws std::invalid_argument if the code does not fit the waveform.
    static sptr make(const code::sptr& code, const waveform::sptr& waveform);
};

} // namespace gr::uwbstc
