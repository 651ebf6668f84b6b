// SPDX-License-Identifier: GPL-3.0-or-later
#include "estimation/delay_fit.h"

#include "kernels/vector_kernels.h"

#include <Eigen/LU>

#include <array>
#include <cmath>

namespace gr::uwbstc
{

void delay_fit::add(const Eigen::VectorXf& residual,
                    int count,
                    const std::vector<sent_pulse>& pulses,
                    const Eigen::MatrixXf& responses)
{
    // The central difference of the eighth order.
    static constexpr std::array derivative{ 1 / 280.0F, -4 / 105.0F, 0.2F,
                                            -0.8F,      0.0F,        0.8F,
                                            -0.2F,      4 / 105.0F,  -1 / 280.0F };
    constexpr int reach = derivative.size() / 2;
    const Eigen::Index length = responses.rows();
    Eigen::MatrixXf slopes = Eigen::MatrixXf::Zero(length, responses.cols());
    Eigen::VectorXf padded = Eigen::VectorXf::Zero(length + 2 * reach);
    for (int antenna = 0; antenna < responses.cols(); ++antenna) {
        padded.segment(reach, length) = responses.col(antenna);
        kernels::correlate_add(padded.data(),
                               derivative.data(),
                               derivative.size(),
                               &slopes(0, antenna),
                               length);
    }
    const Eigen::VectorXf energies = slopes.colwise().squaredNorm();
    for (const auto [start, antenna, amplitude] : pulses) {
        const Eigen::Vector2d time(1, start);
        // The overlaps of different pulses have either sign, and are left out.
        d_curvature +=
            amplitude * amplitude * energies[antenna] * time * time.transpose();
        d_gradient -= amplitude *
                      kernels::dot(&slopes(0, antenna),
                                   &residual[start],
                                   observed_reach(start, length, 0, count)) *
                      time;
    }
}

bool delay_fit::is_significant(double noise_variance, double false_alarm) const
{
    return d_curvature.determinant() > 1e-6 * d_curvature.diagonal().prod() &&
           d_gradient.dot(d_curvature.inverse() * d_gradient) >
               -2 * std::log(false_alarm) * noise_variance;
}

Eigen::Vector2d delay_fit::line(const Eigen::Vector2d& undone,
                                const Eigen::Vector2d& spread,
                                double noise_variance) const
{
    // Without noise the prior still has to settle what the samples leave open.
    const double variance = std::max(noise_variance, 1e-6 * d_curvature(0, 0));
    const Eigen::Matrix2d prior =
        (variance * spread.array().square().inverse()).matrix().asDiagonal();
    const Eigen::Vector2d step =
        (d_curvature + prior).inverse() * (d_gradient - prior * undone);
    return step.allFinite() ? undone + step : undone;
}

} // namespace gr::uwbstc
