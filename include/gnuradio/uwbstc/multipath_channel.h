// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/sync_block.h>
#include <gnuradio/uwbstc/channel_impairments.h>
#include <gnuradio/uwbstc/channel_model.h>
#include <gnuradio/uwbstc/code.h>
#include <gnuradio/uwbstc/fallible.h>
#include <gnuradio/uwbstc/waveform.h>

#include <cstdint>

namespace gr::uwbstc
{

/*!
 * \brief Convolves any input with a response for each antenna pair, and adds noise.
 *
 * \f[
 *   y_j[n] = \sqrt{\mathrm{gain}} \sum_i (h_{ji} * x_i)[n] + w_j[n]
 * \f]
 * The noise w is white and Gaussian with variance N0 / 2 per sample, for Eb = 1 as the
 * encoder sends it. The channel adds no latency. Echoes of one burst run on into the
 * next; those after the end of the stream are cut off.
 *
 * With an impairment that moves pulses in time, the output runs on the receiver's clock,
 * so its length differs from the input's. Each tag moves to the nearest sample, and the
 * last samples wait for more input or its end: a pulse, 14 more, and 7 times the jitter.
 *
 * The setters may be called from any thread while the flowgraph runs. Gain and
 * correlation change with the next burst, or at once where there are none.
 *
 * - Inputs: one per transmit antenna; float.
 * - Outputs: one per receive antenna; float.
 * - Tags: those of input 0 pass to every output. The first sample, that under each
 *   "burst" tag, and any other from which the responses change, gets a "channel" tag: a
 *   dictionary of "tx", "rx", "noise_variance" and "responses" (a vector of f32vectors,
 *   in the order of channel_model::from_taps()).
 *   A relay's "relay" tag moves into that dictionary. It warns if "uwbstc_sender"
 *   tells of another sample rate or, on two clocks, of a pulse of another length.
 */
class UWBSTC_API multipath_channel : virtual public gr::sync_block, public fallible
{
public:
    using sptr = std::shared_ptr<multipath_channel>;

    /*!
     * \param waveform gives the sample rate
     * \param ebn0_db Eb/N0 in dB, from -100 to 200; infinity for no noise
     * \param per_burst draw new responses for each burst, or keep them
     * \param seed chooses responses and noise: give each channel block its own
     * \param noise where several channels are added, leave it on in only one
     * \param gain power gain, such as the path loss of a relay's hop
     * \param impairments clocks, correlation and a tone; none by default
     * \param burst in a stream without "burst" tags, so many codewords count as a burst.
     *        With 0, such a stream keeps one realisation for ever
     * \param code gives the length of those codewords
     */
    static sptr make(const waveform::sptr& waveform,
                     const channel_model::sptr& model,
                     int tx_antennas = 2,
                     int rx_antennas = 1,
                     double ebn0_db = 20.0,
                     bool per_burst = true,
                     std::uint64_t seed = 0,
                     bool noise = true,
                     double gain = 1.0,
                     const channel_impairments& impairments = {},
                     int burst = 0,
                     const code::sptr& code = nullptr);

    virtual void set_ebn0_db(double ebn0_db) = 0;   //!< see make()
    virtual void set_per_burst(bool per_burst) = 0; //!< false holds the present responses
    virtual void set_noise(bool noise) = 0;         //!< see make()
    virtual void set_gain(double gain) = 0;         //!< see make()
    virtual void set_correlation(double correlation) = 0; //!< see channel_impairments
    virtual void set_clock_offset(double ppm) = 0;        //!< see channel_impairments
    virtual void set_jitter(double seconds) = 0;          //!< see channel_impairments
    virtual void set_tone(double hertz) = 0;              //!< 0 switches the tone off
    virtual void set_tone_bandwidth(double hertz) = 0;    //!< see channel_impairments
    virtual void set_tone_power(double power) = 0;        //!< 0 switches the tone off

    virtual double ebn0_db() const = 0;                  //!< as it was last set
    virtual double gain() const = 0;                     //!< as it was last set
    virtual channel_impairments impairments() const = 0; //!< as they were last set
};

} // namespace gr::uwbstc
