// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/sync_block.h>
#include <gnuradio/uwbstc/channel_model.h>
#include <gnuradio/uwbstc/fallible.h>
#include <gnuradio/uwbstc/waveform.h>

#include <cstdint>

namespace gr::uwbstc
{

/*!
 * \brief A channel model for the radio path: complex, and stretched in time.
 *
 * Every delay is multiplied by `stretch`, so the radio's band stands for a slice of the
 * model's, \f$B = \mathrm{stretch} \cdot f_s\f$ wide. Rays of gains g and delays τ give
 * \f[
 *   h[n] = \sum_k g_k\, e^{-j 2 \pi f_c \tau_k}\, \mathrm{sinc}(n - 11 - B \tau_k).
 * \f]
 * The carrier \f$f_c\f$ is 5 GHz, or a quarter of the sample rate of a measured set.
 * "flat" is one Rayleigh tap. "awgn" and channel_model::from_taps() are used as they are,
 * at the radio's rate. Those three are neither stretched nor 11 samples late.
 *
 * With a Doppler shift, each ray arrives from a direction of its own and turns at that
 * direction's rate, which gives Jakes' spectrum. Each tap of a sampled response counts as
 * a ray. Time passes only with the samples, not between timed bursts.
 *
 * The setters may be called from any thread while the flowgraph runs.
 *
 * - Inputs: one per transmit antenna; complex.
 * - Outputs: one per receive antenna; complex.
 * - Tags: those of input 0 pass to every output. "tx_sob" or "packet_len" marks a packet.
 */
class UWBSTC_API baseband_channel : virtual public gr::sync_block, public fallible
{
public:
    using sptr = std::shared_ptr<baseband_channel>;

    /*!
     * \param waveform see sdr_waveform()
     * \param snr_db the peak power of a pulse of 0.8 over the noise, after a response of
     *        unit energy; infinity for no noise. For an Eb/N0, subtract
     *        packet_format::ebn0_db(0) from it.
     * \param stretch 0 for the one at which 99% of the mean energy arrives within a slot
     *        less 4 samples
     * \param doppler the largest Doppler shift in Hz, up to 1/1000 of the sample rate
     * \param per_packet draw new responses for each packet, or keep the first
     * \param seed chooses responses and noise: give each channel block its own
     * \param headroom for a real sink: scale signal and noise by gain_db(), so that the
     *        peaks stay within the transmitter's 0.8. The rare realisation that would
     *        still pass it is turned down.
     */
    static sptr make(const waveform::sptr& waveform,
                     const channel_model::sptr& model,
                     int tx_antennas = 2,
                     int rx_antennas = 1,
                     double snr_db = 20.0,
                     double stretch = 0.0,
                     double doppler = 0.0,
                     bool per_packet = true,
                     std::uint64_t seed = 0,
                     bool headroom = false);

    virtual void set_snr_db(double snr_db) = 0;   //!< as for make()
    virtual void set_stretch(double stretch) = 0; //!< as for make(); the rays stay
    virtual void set_doppler(double doppler) = 0; //!< as for make()
    virtual double snr_db() const = 0;            //!< as it was last set
    virtual double stretch() const = 0;           //!< in force, so never 0
    virtual double doppler() const = 0;           //!< as it was last set

    //! What `headroom` costs. It follows the SNR and the stretch, but not the seed.
    virtual double gain_db() const = 0;
    //! Realisations that `headroom` has turned down further.
    virtual std::uint64_t limited() const = 0;
};

} // namespace gr::uwbstc
