// SPDX-License-Identifier: GPL-3.0-or-later
// What a sphere_decoder does once for a code, and once for a channel.
#include "detection/sphere_decoder.h"

#include "detection/soft_output.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::uwbstc
{

sphere_decoder::sphere_decoder(const linear_code& code, int node_limit)
    : d_points(code.points()),
      d_symbols(code.symbols_per_codeword()),
      d_node_limit(node_limit),
      d_generator(code.generator()),
      d_order(d_symbols),
      d_own_costs(d_points.size(), d_symbols),
      d_residuals(d_generator.cols(), d_symbols),
      d_costs(d_points.size(), d_symbols),
      d_path(d_symbols),
      d_best_path(d_symbols),
      d_rivals(soft_bits(code), d_symbols)
{
    for (int row = 0; row < d_generator.rows(); ++row) {
        d_generator.row(row) *= code.gain(row % code.slots() / code.positions());
    }
    for (int level = 0; level < d_points.levels; ++level) {
        d_amplitudes.push_back(d_points.amplitude(level));
    }
    for (int i = 0; i < d_points.size(); ++i) {
        const int point = d_points.point_of(i);
        d_labels.push_back(d_points.symbol_of(i));
        d_pulses.emplace_back(d_points.position(point), d_points.amplitude(point));
    }
}

void sphere_decoder::set_channel(const Eigen::MatrixXd& gram,
                                 double noise_variance,
                                 int searches)
{
    const int m = d_points.positions;
    const Eigen::Index size = d_generator.cols();
    d_scratch.noalias() = gram * d_generator;
    d_form.noalias() = d_generator.transpose() * d_scratch;
    const double scale = d_form.diagonal().mean();
    d_is_blind = !std::isfinite(scale) || scale <= 0;
    if (d_is_blind) {
        return;
    }
    // Any ridge is exact. Half the MMSE weight visits the fewest nodes.
    const double peak_energy = d_points.peak() * d_points.peak();
    const double ridge = std::max(0.5 * noise_variance * m / peak_energy, 1e-7 * scale);
    d_form.diagonal().array() += ridge;

    // Plain PPM sums to 1 over its positions. Penalising any other sum costs a valid x
    // nothing, and tells the upper levels that the lower ones have no freedom there.
    const double sum_weight = d_points.levels == 1 ? 100 * (scale + ridge) : 0;
    for (Eigen::Index first = 0; first < size; first += m) {
        d_form.block(first, first, m, m).array() += sum_weight;
    }

    // A few searches of a small tree cost less in any order than finding the best one.
    constexpr double few_leaves = 1024;
    std::iota(d_order.begin(), d_order.end(), 0);
    if (searches * std::pow(d_points.size(), d_symbols) > few_leaves) {
        order_symbols();
    }
    d_scratch.resize(size, size);
    d_to_target.resize(size, d_generator.rows());
    for (int i = 0; i < d_symbols; ++i) {
        d_to_target.middleRows(i * m, m) =
            d_generator.middleCols(d_order[i] * m, m).transpose();
        for (int j = 0; j < d_symbols; ++j) {
            d_scratch.block(i * m, j * m, m, m) =
                d_form.block(d_order[i] * m, d_order[j] * m, m, m);
        }
    }
    d_triangle = d_cholesky.compute(d_scratch).matrixU();
    d_cholesky.matrixL().solveInPlace(d_to_target);
    d_target_bias.setConstant(size, 1, sum_weight);
    d_cholesky.matrixL().solveInPlace(d_target_bias);

    for (int level = 0; level < d_symbols; ++level) {
        for (int position = 0, point = 0; position < m; ++position) {
            const double column =
                d_triangle.col(level * m + position).segment(level * m, m).squaredNorm();
            for (const double a : d_amplitudes) {
                d_own_costs(point++, level) =
                    a * a * column + ridge * (peak_energy - a * a);
            }
        }
    }
}

// As in V-BLAST: take the symbol with the least error variance, and condition on it.
void sphere_decoder::order_symbols()
{
    const int m = d_points.positions;
    Eigen::MatrixXd& covariance = d_scratch.setIdentity(d_form.rows(), d_form.cols());
    d_cholesky.compute(d_form).solveInPlace(covariance);
    for (int level = d_symbols - 1; level > 0; --level) {
        const auto variance = [&](int symbol) {
            return covariance.diagonal().segment(symbol * m, m).sum();
        };
        const auto next = d_order.begin() + level;
        std::iter_swap(next,
                       std::min_element(d_order.begin(), next + 1, [&](int a, int b) {
                           return variance(a) < variance(b);
                       }));
        for (int i = *next * m; i < (*next + 1) * m && level > 1; ++i) {
            auto known = d_residuals.col(0);
            known = covariance.col(i) / std::sqrt(covariance(i, i));
            covariance.noalias() -= known.lazyProduct(known.transpose());
        }
    }
}

} // namespace gr::uwbstc
