// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/uwbstc/fallible.h>
#include <gnuradio/uwbstc/waveform.h>

#include <string>

namespace gr::uwbstc
{

/*!
 * \brief A receiver's hardware: its filter, and an ADC with few bits or a low rate.
 *
 * The output has the input's rate and no delay, so any receiver can follow.
 *
 * - Inputs and outputs: one per receive antenna; float.
 * - Tags: those of input 0 pass. A "channel" tag gets the key "filter", with taps whose
 *   middle one is at delay 0, so that a receiver that is told the channel knows them too.
 */
class UWBSTC_API digitiser : virtual public gr::block, public fallible
{
public:
    using sptr = std::shared_ptr<digitiser>;

    /*!
     * \param rx_filter "none"; "matched" for the gain of the pulse's matched filter, with
     *        zero phase; or a bandwidth in Hz such as "2e9", for the band of that width
     *        with the most of the pulse's energy
     * \param adc_bits of a uniform ADC, up to 16; 0 for no rounding. For each 65,536
     *        samples, an ideal AGC picks the range with the least squared error in their
     *        loudest 32nd.
     * \param adc_rate samples per second: the waveform's divided by an integer, or 0
     *        for the waveform's. An anti-aliasing filter keeps the Nyquist zone with the
     *        most of the pulse's energy, and the samples are interpolated again.
     * \param max_wait seconds for which the input may pause before the block makes do
     *        with the samples that it has; infinity for never
     */
    static sptr make(const waveform::sptr& waveform,
                     int antennas = 1,
                     const std::string& rx_filter = "none",
                     int adc_bits = 0,
                     double adc_rate = 0.0,
                     double max_wait = 0.5);
};

} // namespace gr::uwbstc
