// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "estimation/burst_model.h"

#include <Eigen/Core>

namespace gr::uwbstc
{

//! The variance that white noise would need to give the matched filter as much as these
//! values do. A filter in front takes noise out of band, and echoes add some within it.
//! \param most outputs to use, from all over the values
double in_band_variance(const Eigen::VectorXf& values,
                        const std::vector<float>& shape,
                        int most);

//! Adds the pulses, through their antennas' responses and times a gain, to `heard`.
//! \param row as for channel_estimate
void add_responses(const std::vector<sent_pulse>& pulses,
                   const Eigen::MatrixXf& responses,
                   int row,
                   float gain,
                   Eigen::VectorXf& heard);

/*!
 * The least-squares responses from known or decided pulses to one receive antenna.
 *
 * It minimises |y[n] - sum over the pulses p of a_p h_p[n - t_p]|^2, with the response h
 * of each pulse's antenna, by conjugate gradients. So the pulses may lie anywhere, and
 * their echoes may overlap.
 */
struct channel_estimate {
    /*!
     * \param heard y, which must not be too large or small to square
     * \param length of a response
     * \param row a response is cut off at each multiple of this; 0 for never
     */
    channel_estimate(Eigen::VectorXf heard,
                     const std::vector<sent_pulse>& pulses,
                     int length,
                     int row = 0);

    /*!
     * Goes on from a guess of the responses.
     *
     * \param tolerance it stops when a step gains this share of the energy that the noise
     *        puts into the estimate
     * \param skipped the first values, which hold something else and are left out
     */
    channel_estimate(Eigen::VectorXf heard,
                     const std::vector<sent_pulse>& pulses,
                     Eigen::MatrixXf guess,
                     int row,
                     double tolerance,
                     int skipped = 0);

    Eigen::MatrixXf responses; //!< with a column for each transmit antenna
    Eigen::VectorXf residual;
    Eigen::ArrayXXf weights; //!< the energy of the pulses that show each of their values
    //! Energy beyond the guess's, with that of the noise which the fit took up.
    double explained = 0;
    double sent = 0; //!< the energy of the pulses
};

} // namespace gr::uwbstc
