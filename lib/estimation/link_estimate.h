// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "estimation/channel_estimator.h"

#include <gnuradio/uwbstc/part.h>

namespace gr::uwbstc
{

//! What the fit of a decided burst tells of the link, over all receive antennas.
class link_estimate
{
public:
    //! From a front end's observations, so of what its window or fingers catch.
    //! \param front without a margin
    //! \param amplitudes as burst_amplitudes() gives them
    link_estimate(const front_end& front,
                  const float* observations,
                  const std::vector<float>& amplitudes);

    //! From the samples of each antenna, which begin `lead` before the burst does.
    link_estimate(const slot_timing& timing,
                  std::vector<Eigen::VectorXf> samples,
                  const std::vector<float>& amplitudes,
                  int lead,
                  int length);

    //! To a unit pulse, by rx * tx antennas + tx.
    const response_list& responses() const { return d_responses; }

    //! At a receive antenna. NaN if the fit explains no more than noise would give it.
    double ebn0_db() const;
    //! The energy that the fit explains beyond that.
    double signal() const { return d_explained - d_unknowns * variance(); }
    double variance() const { return d_residual / std::max(d_values - d_unknowns, 1.0); }
    double unknowns() const { return d_unknowns; }
    double values() const { return d_values; }

    //! Whether it explains more than the best of all bursts of so many bits does of
    //! noise.
    bool is_significant(double bits) const;

private:
    //! Returns the residual.
    Eigen::VectorXf add_antenna(Eigen::VectorXf heard,
                                const std::vector<sent_pulse>& pulses,
                                int senders,
                                int length,
                                int row);

    response_list d_responses;
    double d_explained = 0;
    double d_residual = 0;
    double d_undecided = 0;
    double d_sent = 0;
    double d_values = 0;
    double d_unknowns = 0;
    double d_noise_density = 0; //!< N0 / 2 within the pulse's band
};

} // namespace gr::uwbstc
