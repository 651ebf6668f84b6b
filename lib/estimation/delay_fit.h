// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "front/timeline.h"

namespace gr::uwbstc
{

/*!
 * Fits the delay of a burst's samples behind their model, as a line in time.
 *
 * A small delay e leaves the residual -e m', where m' is the model's derivative. So least
 * squares gives a step towards the line (Gauss and Newton), and the energy that it
 * explains is chi-square with two degrees where there is no delay.
 */
class delay_fit
{
public:
    //! Takes the first `count` values of what the pulses leave at one receive antenna.
    void add(const Eigen::VectorXf& residual,
             int count,
             const std::vector<sent_pulse>& pulses,
             const Eigen::MatrixXf& responses);

    //! Whether equal clocks would give as much with at most this probability.
    bool is_significant(double noise_variance, double false_alarm) const;

    /*!
     * The most likely line, as its delay at sample 0 and its slope.
     *
     * \param undone the line that has been taken out of the samples
     * \param spread the standard deviations of both, before any samples are seen
     */
    Eigen::Vector2d line(const Eigen::Vector2d& undone,
                         const Eigen::Vector2d& spread,
                         double noise_variance) const;

private:
    Eigen::Matrix2d d_curvature = Eigen::Matrix2d::Zero();
    Eigen::Vector2d d_gradient = Eigen::Vector2d::Zero();
};

} // namespace gr::uwbstc
