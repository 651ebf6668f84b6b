// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/uwbstc/code.h>
#include <gnuradio/uwbstc/fallible.h>
#include <gnuradio/uwbstc/waveform.h>

namespace gr::uwbstc
{

/*!
 * \brief Finds the bursts of a transmitter in received samples, and tags them.
 *
 * It follows "burst" tags where there are any, and corrects them by the lag of a filter.
 * Without them it searches up to 12 bursts for the start, and then follows the bursts as
 * the clocks drift. It cannot tell padding from data then.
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
    static sptr make(const code::sptr& code,
                     const waveform::sptr& waveform,
                     int antennas = 1,
                     double window = 10e-9,
                     int fingers = 5,
                     int burst = 64,
                     double clock_ppm = 0.0);
};

} // namespace gr::uwbstc
