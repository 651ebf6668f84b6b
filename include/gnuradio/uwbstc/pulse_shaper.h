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
 * - Inputs: one per transmit antenna; a vector of code.slots() floats per codeword.
 * - Outputs: one per transmit antenna; float, waveform.codeword_samples() per codeword.
 * - Tags: time hopping restarts at a "burst" tag. Those of input 0 pass to every output.
 */
class UWBSTC_API pulse_shaper : virtual public gr::sync_interpolator
{
public:
    using sptr = std::shared_ptr<pulse_shaper>;

    static sptr make(const code::sptr& code, const waveform::sptr& waveform);
};

} // namespace gr::uwbstc
