// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/uwbstc/code.h>
#include <gnuradio/uwbstc/fallible.h>
#include <gnuradio/uwbstc/waveform.h>

#include <string>

namespace gr::uwbstc
{

/*!
 * \brief Finds the bursts of a transmitter in received samples, and tags them.
 *
 * It follows "burst" tags where there are any, and corrects them by the lag of a filter.
 * Without them it searches for the known codewords, and then follows the bursts as the
 * clocks drift. It cannot tell padding from data then. It removes a DC offset and, unless
 * the decoder does with `clock_ppm`, a drift of up to 100 ppm.
 *
 * - Inputs: one per receive antenna; float. A stream without any burst is an error().
 * - Outputs: one per receive antenna; float, the bursts without what lay between them.
 * - Tags: writes "burst" where it is missing. Those of input 0 move with their samples.
 */
class UWBSTC_API burst_sync : virtual public gr::block, public fallible
{
public:
    using sptr = std::shared_ptr<burst_sync>;

    //! The settings are those of the decoder.
    //! \param max_wait seconds for which the input may pause before the block makes do
    //!        with the samples that it has; infinity for never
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
};

} // namespace gr::uwbstc
