// SPDX-License-Identifier: GPL-3.0-or-later
#include "waveform/mask_fit.h"

#include "waveform/minimum_phase.h"

#include <Eigen/Cholesky>
#include <boost/math/constants/constants.hpp>
#include <boost/math/special_functions/sinc.hpp>

#include <algorithm>
#include <cmath>

namespace gr::uwbstc
{
namespace
{

using boost::math::double_constants::two_pi;

constexpr int points_per_tap = 24;
//! Above this share of the sample rate, a converter's filter needs room to fall.
constexpr double usable_rate = 0.45;
//! A spectrum that stays above zero has a factor. This share of the lowest limit costs
//! next to nothing.
constexpr double floor_share = 0.05;
constexpr double optimality_gap = 1e-3;

//! The most power at a frequency, in mW. Lines may hold all of it, so their limit counts.
double ceiling_of(const emission_mask& mask, double sample_rate, double frequency)
{
    // The FCC's general limit below 960 MHz is high, but no room for a UWB signal.
    constexpr double lowest = 1e9;
    if (frequency >= usable_rate * sample_rate) {
        frequency = std::max(frequency, mask.band_high);
    }
    frequency = std::max(frequency, lowest);
    double dbm = 0;
    for (const auto& limit : mask.limits) {
        if (limit.low <= frequency && frequency <= limit.high) {
            dbm = std::min({ dbm, limit.mean_dbm, limit.line_dbm });
        }
    }
    return std::pow(10, dbm / 10);
}

std::vector<double> grid_of(const emission_mask& mask, double sample_rate, int length)
{
    std::vector<double> grid{ usable_rate * sample_rate };
    for (int i = 0; i <= points_per_tap * length; ++i) {
        grid.push_back(sample_rate / 2 * i / (points_per_tap * length));
    }
    for (const auto& limit : mask.limits) {
        for (const double edge : { limit.low, limit.high }) {
            grid.push_back(std::min(edge, sample_rate / 2));
        }
    }
    return grid;
}

/*!
 * The x that maximises gain . x with floor < sum of x[k] cos(k w) < ceiling on a grid of
 * w, by Newton's method on a logarithmic barrier.
 * \param cosines cos(k w) for each w, and for k up to twice the length of x
 */
Eigen::VectorXd best_cosine_series(const Eigen::VectorXd& gain,
                                   const Eigen::MatrixXd& cosines,
                                   const Eigen::ArrayXd& ceiling,
                                   double floor)
{
    constexpr int most_steps = 50;
    const Eigen::Index length = gain.size();
    const auto basis = cosines.leftCols(length);
    const auto constraints = static_cast<double>(2 * ceiling.size());
    Eigen::VectorXd x = Eigen::VectorXd::Unit(length, 0) * ceiling.minCoeff() / 2;
    Eigen::MatrixXd hessian(length, length);
    for (double weight = 10; constraints / weight > optimality_gap;) {
        for (int step = 0; step < most_steps; ++step) {
            const Eigen::ArrayXd power = basis * x;
            const Eigen::ArrayXd down = (ceiling - power).inverse();
            const Eigen::ArrayXd up = (power - floor).inverse();
            const Eigen::VectorXd slope =
                weight * gain + basis.transpose() * (up - down).matrix();
            // 2 cos(j w) cos(k w) = cos((j - k) w) + cos((j + k) w)
            const Eigen::VectorXd sums =
                cosines.transpose() * (up.square() + down.square()).matrix();
            for (Eigen::Index j = 0; j < length; ++j) {
                for (Eigen::Index k = 0; k < length; ++k) {
                    hessian(j, k) = (sums[std::abs(j - k)] + sums[j + k]) / 2;
                }
            }
            const Eigen::VectorXd direction = hessian.ldlt().solve(slope);
            if (!(slope.dot(direction) > 0.01)) {
                break;
            }
            const Eigen::ArrayXd change = basis * direction;
            const double overshoot = (change * down).max(-change * up).maxCoeff();
            x += std::min(1.0, 0.9 / overshoot) * direction;
        }
        weight *= 4;
    }
    return x;
}

} // namespace

std::vector<float> fit_to_mask(const emission_mask& mask, double sample_rate, int length)
{
    const std::vector<double> grid = grid_of(mask, sample_rate, length);
    const auto points = static_cast<Eigen::Index>(grid.size());
    Eigen::ArrayXd ceiling(points);
    Eigen::MatrixXd cosines(points, 2 * length - 1);
    for (Eigen::Index i = 0; i < points; ++i) {
        ceiling[i] = ceiling_of(mask, sample_rate, grid[i]);
        for (int k = 0; k < cosines.cols(); ++k) {
            cosines(i, k) = std::cos(two_pi * k * grid[i] / sample_rate);
        }
    }
    ceiling /= ceiling.maxCoeff();

    const double low = mask.band_low / sample_rate;
    const double high = std::min(mask.band_high / sample_rate, usable_rate);
    Eigen::VectorXd mean_in_band(length);
    for (int k = 0; k < length; ++k) {
        mean_in_band[k] = (high * boost::math::sinc_pi(two_pi * k * high) -
                           low * boost::math::sinc_pi(two_pi * k * low)) /
                          (high - low);
    }

    const double floor = floor_share * ceiling.minCoeff();
    const Eigen::VectorXd series =
        best_cosine_series(mean_in_band, cosines, ceiling, floor);
    const auto log_gain = [&](double frequency) {
        double power = 0;
        for (int k = 0; k < length; ++k) {
            power += series[k] * std::cos(two_pi * k * frequency);
        }
        return std::log(std::max(power, floor / 4)) / 2;
    };
    return minimum_phase(log_gain, { 0, 0.5, 4 * points_per_tap * length }, length);
}

} // namespace gr::uwbstc
