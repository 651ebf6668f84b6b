// SPDX-License-Identifier: GPL-3.0-or-later
#include "detection/sphere_decoder.h"

#include "detection/soft_output.h"

#include <algorithm>
#include <limits>
#include <utility>

namespace gr::uwbstc
{
namespace
{

constexpr double unreachable = std::numeric_limits<double>::infinity();

//! The cheapest child, found without the branches that noise makes unpredictable.
std::pair<int, double> cheapest(const double* costs, int children)
{
    int nearest = 0;
    double least = costs[0];
    for (int child = 1; child < children; ++child) {
        nearest += (child - nearest) * static_cast<int>(costs[child] < least);
        least = std::min(least, costs[child]);
    }
    return { nearest, least };
}

} // namespace

void sphere_decoder::start(const Eigen::VectorXd& matched)
{
    d_residuals.col(d_symbols - 1) = d_target_bias;
    d_residuals.col(d_symbols - 1).noalias() += d_to_target * matched;
    std::fill(d_best_path.begin(), d_best_path.end(), 0);
    d_best_distance = unreachable;
    d_nodes_left = d_node_limit;
}

void sphere_decoder::decide(const Eigen::VectorXd& matched, int* symbols)
{
    if (d_is_blind) {
        std::fill_n(symbols, d_symbols, 0);
        return;
    }
    start(matched);
    visit(d_symbols - 1, 0, d_points.size());
    d_limit_hits += d_nodes_left < 0 ? 1 : 0;
    for (int level = 0; level < d_symbols; ++level) {
        symbols[d_order[level]] = d_best_path[level];
    }
}

void sphere_decoder::compute_llrs(const Eigen::VectorXd& matched,
                                  double noise_variance,
                                  float* llrs)
{
    const auto bits = static_cast<int>(d_rivals.rows());
    std::fill_n(llrs, d_symbols * bits, 0.0F);
    if (d_is_blind) {
        return;
    }
    start(matched);
    visit(d_symbols - 1, 0, 1 << bits);
    if (d_best_distance == unreachable) {
        return;
    }
    const double horizon = d_best_distance + 2 * noise_variance * largest_llr;
    d_rivals.setConstant(horizon);
    visit_rivals(d_symbols - 1, 0, 0);
    d_limit_hits += d_nodes_left < 0 ? 1 : 0;
    for (int level = 0; level < d_symbols; ++level) {
        for (int bit = 0; bit < bits; ++bit) {
            const double rival = d_rivals(bit, level);
            const double size = rival < horizon
                                    ? (rival - d_best_distance) / (2 * noise_variance)
                                    : largest_llr;
            llrs[(d_order[level] + 1) * bits - 1 - bit] =
                static_cast<float>((d_best_path[level] >> bit & 1) != 0 ? size : -size);
        }
    }
}

inline double sphere_decoder::price_children(int level)
{
    const int m = d_points.positions;
    const int first = level * m;
    const double* residual = &d_residuals(first, level);
    const double* own_costs = &d_own_costs(0, level);
    double* costs = &d_costs(0, level);
    const int* label = d_labels.data();
    double shared = 0;
    for (int position = 0; position < m; ++position) {
        shared += residual[position] * residual[position];
        const double* column = &d_triangle(first, first + position);
        double overlap = 0;
        for (int row = 0; row <= position; ++row) {
            overlap += column[row] * residual[row];
        }
        for (const double amplitude : d_amplitudes) {
            costs[*label++] = *own_costs++ - 2 * amplitude * overlap;
        }
    }
    return shared;
}

inline void sphere_decoder::descend(int level, int child)
{
    const int first = level * d_points.positions;
    const auto [position, amplitude] = d_pulses[child];
    const double* column = &d_triangle(0, first + position);
    const double* residual = &d_residuals(0, level);
    double* next = &d_residuals(0, level - 1);
    for (int row = 0; row < first; ++row) {
        next[row] = residual[row] - amplitude * column[row];
    }
}

void sphere_decoder::visit(int level, double distance, int children)
{
    if (--d_nodes_left < 0) {
        return;
    }
    distance += price_children(level);
    double* costs = &d_costs(0, level);
    while (d_nodes_left >= 0) {
        const auto [nearest, least] = cheapest(costs, children);
        // Written so that a NaN ends the search.
        const bool is_promising = distance + least < d_best_distance;
        if (!is_promising) {
            return;
        }
        d_path[level] = nearest;
        if (level == 0) {
            d_best_distance = distance + least;
            std::copy(d_path.begin(), d_path.end(), d_best_path.begin());
            return;
        }
        costs[nearest] = unreachable;
        descend(level, nearest);
        visit(level - 1, distance + least, children);
    }
}

double sphere_decoder::rival_reach(int level, int mask) const
{
    double reach = 0;
    for (int bit = 0; bit < d_rivals.rows(); ++bit) {
        reach = std::max(reach, (mask >> bit & 1) != 0 ? d_rivals(bit, level) : 0);
    }
    return reach;
}

void sphere_decoder::visit_rivals(int level, double distance, double reach)
{
    if (--d_nodes_left < 0) {
        return;
    }
    distance += price_children(level);
    double* costs = &d_costs(0, level);
    while (d_nodes_left >= 0) {
        const auto [nearest, least] = cheapest(costs, 1 << d_rivals.rows());
        const double total = distance + least;
        const double below = level > 0 ? d_rivals.leftCols(level).maxCoeff() : 0;
        const bool is_promising =
            total < std::max({ reach, below, rival_reach(level, ~0) });
        if (!is_promising) {
            return;
        }
        costs[nearest] = unreachable;
        d_path[level] = nearest;
        const double own =
            std::max(reach, rival_reach(level, nearest ^ d_best_path[level]));
        if (total >= std::max(own, below)) {
            continue;
        }
        if (level > 0) {
            descend(level, nearest);
            visit_rivals(level - 1, total, own);
            continue;
        }
        for (int i = 0; i < d_symbols; ++i) {
            for (int bit = 0; bit < d_rivals.rows(); ++bit) {
                if (((d_path[i] ^ d_best_path[i]) >> bit & 1) != 0) {
                    d_rivals(bit, i) = std::min(d_rivals(bit, i), total);
                }
            }
        }
    }
}

} // namespace gr::uwbstc
