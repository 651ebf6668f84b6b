// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/model_base.h"

#include <gnuradio/uwbstc/waveform.h>

#include <Eigen/Core>

namespace gr::uwbstc
{

//! The complex response of one antenna pair, split by the direction of arrival.
struct directed_response {
    static constexpr int directions = 64;

    Eigen::MatrixXcf taps;  //!< a row for each delay, and a column for each direction
    Eigen::ArrayXd cosines; //!< of each direction, to the line of motion

    //! After a move of so many radians of the carrier, by Clarke's model.
    Eigen::VectorXcf after(double travelled) const;
};

/*!
 * \brief A channel model as a radio sees it, when all delays are stretched.
 *
 * The radio's band then stands for a slice of the model's, B = stretch x sample rate wide
 * about a carrier fc. Rays of gains g and delays t give the taps
 *
 *     h[n] = sum of g exp(-j 2 pi fc t) sinc(n - latency - B t).
 */
class baseband_model
{
public:
    //! \param stretch 0 to fit 99% of the mean energy into the waveform's slot
    baseband_model(const channel_model::sptr& model,
                   const waveform::sptr& waveform,
                   int tx_antennas,
                   int rx_antennas,
                   double stretch);

    int tx_antennas() const { return d_tx; }
    int rx_antennas() const { return d_rx; }
    double sample_rate() const { return d_sample_rate; }
    double stretch() const { return d_stretch; }

    //! The response of each pair, in the order of channel_model::from_taps().
    std::vector<directed_response> draw(std::uint64_t seed,
                                        std::uint64_t realisation) const;

    //! By how much the taps of all pairs can raise the peak of pulses, at worst when
    //! every antenna sends one in every slot.
    float peak_gain(const std::vector<Eigen::VectorXcf>& taps) const;

    //! The highest peak_gain() in a fixed sample of realisations.
    float usual_peak_gain() const;

private:
    enum class kind { flat, fixed_taps, measured, rays };

    static kind kind_of(const model_base& model);
    int surveyed_realisations() const;
    ray_set rays_of(const response_id& id) const;
    double echo_duration() const;
    double chosen_stretch(double stretch) const;
    float measured_amplitude() const;
    //! Ray number i goes to the column direction(i).
    template <class Direction>
    Eigen::MatrixXcf slice(const ray_set& rays, int columns, Direction direction) const;
    Eigen::VectorXcf slice(const ray_set& rays) const;
    Eigen::MatrixXcf directed_taps(const response_id& id, std::uint64_t seed) const;
    Eigen::VectorXcf received_pulse(const Eigen::VectorXcf& taps) const;

    channel_model::sptr d_handle;
    model_base::pointer d_model;
    kind d_kind;
    int d_tx;
    int d_rx;
    double d_sample_rate;
    std::vector<float> d_pulse;
    int d_slot;
    double d_model_rate; //!< at which the model is asked; the carrier is a quarter of it
    double d_stretch = 1;
    float d_amplitude = 1;
};

} // namespace gr::uwbstc
