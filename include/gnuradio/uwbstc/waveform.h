// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/uwbstc/api.h>
#include <gnuradio/uwbstc/code.h>

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

namespace gr::uwbstc
{

/*!
 * \brief The pulse and its timing.
 *
 * A symbol time is `frames` frames, each of which repeats the same PPM slots. With time
 * hopping the slots of a frame start a pseudo-random number of chips late; the sequence
 * restarts with every burst. Times are in seconds and are rounded to whole samples.
 *
 * A waveform is immutable, so give the same one to the transmitter and the receiver. The
 * factories throw std::invalid_argument for a setting that is not allowed.
 */
class UWBSTC_API waveform
{
public:
    using sptr = std::shared_ptr<waveform>;

    /*!
     * \brief A Gaussian pulse or one of its derivatives.
     *
     * Derivative d has \f$N = \mathrm{round}(T_w f_s)\f$ samples, of unit energy:
     * \f[
     *   p[n] \propto (-1)^{\lceil d/2 \rceil} H_d(x)\, e^{-x^2}, \quad
     *   x = \sqrt{2\pi}\, \frac{n + 1/2 - N/2}{0.411\, T_w f_s},
     * \f]
     * where \f$H_d\f$ is the physicists' Hermite polynomial.
     *
     * \param sample_rate samples per second; 98% of the pulse's energy must lie below
     *        half of it
     * \param pulse_duration Tw, in seconds
     * \param derivative 0 for the Gaussian itself, up to 7
     * \param slot distance between PPM positions, at least one pulse
     * \param frame length of a frame; 0 for just the slots and the hopping range
     * \param frames frames per symbol time N_f, which share the energy
     * \param hops number of time-hopping offsets; 1 for no hopping
     * \param chip distance between time-hopping offsets; 0 for one slot
     * \param hop_seed chooses the time-hopping sequence: one per user
     */
    static sptr gaussian(double sample_rate = 20e9,
                         double pulse_duration = 0.5e-9,
                         int derivative = 0,
                         double slot = 100e-9,
                         double frame = 0.0,
                         int frames = 1,
                         int hops = 1,
                         double chip = 0.0,
                         std::uint64_t hop_seed = 0);

    //! A pulse of your own, scaled here to unit energy. The rest is as for gaussian().
    static sptr from_taps(double sample_rate,
                          const std::vector<float>& taps,
                          double slot,
                          double frame = 0.0,
                          int frames = 1,
                          int hops = 1,
                          double chip = 0.0,
                          std::uint64_t hop_seed = 0);

    /*!
     * \brief The pulse that sends the most power under an emission mask.
     *
     * The timing is as for gaussian().
     *
     * \param mask "fcc-indoor", "fcc-handheld" or "etsi": see emission_mask
     * \param sample_rate the pulse keeps below 0.45 of it
     * \param pulse_duration from 8 to 400 samples long, in seconds
     */
    static sptr for_mask(const std::string& mask = "fcc-indoor",
                         double sample_rate = 40e9,
                         double pulse_duration = 1e-9,
                         double slot = 100e-9,
                         double frame = 0.0,
                         int frames = 1,
                         int hops = 1,
                         double chip = 0.0,
                         std::uint64_t hop_seed = 0);

    /*!
     * \brief A root-raised-cosine pulse with a roll-off of 0.5, on its carrier.
     *
     * The timing is as for gaussian().
     *
     * \param hrp_channel the channel of IEEE 802.15.4 HRP, from 0 to 15
     */
    static sptr hrp(int hrp_channel = 5,
                    double sample_rate = 20e9,
                    double pulse_duration = 12e-9,
                    double slot = 100e-9,
                    double frame = 0.0,
                    int frames = 1,
                    int hops = 1,
                    double chip = 0.0,
                    std::uint64_t hop_seed = 0);

    /*!
     * \brief The pulse and timing of a code's paper.
     *
     * - Without a Rake: a Gaussian of 0.5 ns, in slots of 100 ns.
     * - STOMP: a 2nd derivative of 0.7 ns, in slots of 100 ns (overlay: 0.7 ns).
     * - Others: a 2nd derivative of 0.5 ns, in slots of 0.5 ns and frames of 100 ns (for
     *   M above 40, of 2.5 M ns).
     */
    static sptr for_code(const code::sptr& code, double sample_rate = 20e9);

    //! The factories of pulses, with their settings.
    static std::vector<part_family> families();
    //! The waveform of one of families(). Settings that are left out get their defaults.
    static std::shared_ptr<waveform> from_recipe(part_recipe recipe);

    waveform() = default;
    waveform(const waveform&) = delete;
    waveform& operator=(const waveform&) = delete;
    virtual ~waveform() = default;

    //! The call that makes this waveform, for from_recipe().
    virtual const part_recipe& recipe() const = 0;

    virtual double sample_rate() const = 0; //!< samples per second
    //! The pulse, with unit energy.
    virtual std::vector<float> pulse() const = 0;
    //! The orthogonal pulse of overlaid training; empty if the pulse is a single tap.
    virtual std::vector<float> training_pulse() const = 0;
    virtual int slot_samples() const = 0; //!< between PPM positions
    virtual int chip_samples() const = 0; //!< between time-hopping offsets
    virtual int frames() const = 0;       //!< in a symbol time
    virtual int hops() const = 0;         //!< time-hopping offsets
    //! Samples by which frame number `frame` of a burst starts late.
    virtual int hop_offset(std::uint64_t frame) const = 0;

    //! Samples in a frame. Throws std::invalid_argument if the code's slots do not fit.
    virtual int frame_samples(const code::sptr& code) const = 0;
    //! Samples per antenna and codeword. Throws as frame_samples() does.
    virtual int codeword_samples(const code::sptr& code) const = 0;
};

} // namespace gr::uwbstc
