// SPDX-License-Identifier: GPL-3.0-or-later
#include "estimation/delay_fit.h"

#include "kernels/vector_kernels.h"

#include <Eigen/LU>

#include <array>
#include <cmath>

namespace gr::uwbstc
{

void delay_fit::add(const Eigen::VectorXf& heard,
                    const Eigen::VectorXf& residual,
                    int count)
{
    // The central difference of the eighth order.
    static constexpr std::array derivative{ 1 / 280.0F, -4 / 105.0F, 0.2F,
                                            -0.8F,      0.0F,        0.8F,
                                            -0.2F,      4 / 105.0F,  -1 / 280.0F };
    constexpr int reach = derivative.size() / 2;
    constexpr int most = 512; // samples that share a delay
    Eigen::Matrix<float, most + 2 * reach, 1> model;
    Eigen::Matrix<float, most, 1> slopes;
    for (int first = reach; first + reach < count; first += most) {
        const int size = std::min(most, count - reach - first);
        model.head(size + 2 * reach) = heard.segment(first - reach, size + 2 * reach) -
                                       residual.segment(first - reach, size + 2 * reach);
        kernels::correlate_add(model.data(),
                               derivative.data(),
                               derivative.size(),
                               slopes.setZero().data(),
                               size);
        const Eigen::Vector2d time(1, first + size / 2.0);
        d_curvature +=
            kernels::dot(slopes.data(), slopes.data(), size) * time * time.transpose();
        d_gradient -= kernels::dot(slopes.data(), &residual[first], size) * time;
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
