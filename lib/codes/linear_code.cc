// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/linear_code.h"

#include "codes/distance_search.h"
#include "support/checks.h"

#include <gnuradio/uwbstc/limits.h>

#include <cmath>
#include <cstdlib>

namespace gr::uwbstc
{

constellation::constellation(int position_count, int level_count, bool gray)
    : positions(checked_count("positions", position_count, 1, limits::positions)),
      levels(level_count),
      is_gray(gray && levels > 1)
{
    if (size() == 1) {
        refuse("positions and levels are both 1, but one of them must be at least 2");
    }
    if (levels != 1 && levels != 2 && levels != 4 && levels != 8) {
        refuse("levels is {}, but must be 1, 2, 4 or 8", levels);
    }
}

constellation::constellation(int position_count, const part_recipe& recipe)
    : constellation(position_count, recipe.get<int>("levels"), has_gray_labels(recipe))
{
}

int constellation::symbol_of(int point) const
{
    if (!is_gray) {
        return point;
    }
    const auto [place, level] = std::div(point, levels);
    return (2 * level < levels ? place : positions - 1 - place) * levels +
           (level ^ level >> 1);
}

int constellation::point_of(int symbol) const
{
    if (!is_gray) {
        return symbol;
    }
    const auto [place, bits] = std::div(symbol, levels);
    const int level = bits ^ bits >> 1 ^ bits >> 2; // of up to 8
    return (2 * level < levels ? place : positions - 1 - place) * levels + level;
}

double mean_codeword_energy(const Eigen::MatrixXd& generator, const constellation& points)
{
    const int positions = points.positions;
    double energy = generator.squaredNorm() * points.mean_energy() / positions;
    if (points.levels == 1) {
        // Plain PPM has a mean, through which different symbols add up.
        energy += (generator.rowwise().sum() / positions).squaredNorm();
        for (Eigen::Index first = 0; first < generator.cols(); first += positions) {
            const auto columns = generator.middleCols(first, positions);
            energy -= (columns.rowwise().sum() / positions).squaredNorm();
        }
    }
    return energy;
}

std::vector<setting> linear_settings(int least_positions)
{
    return { positions_setting(2, least_positions),
             levels_setting(2),
             pilots_setting(),
             pilot_energy_setting(),
             labels_setting() };
}

namespace
{

code_shape linear_shape(const linear_code::definition& code)
{
    code_shape shape{ code.recipe };
    shape.antennas = code.antennas;
    shape.positions = code.points.positions;
    shape.symbol_times = code.generator.rows() / (shape.antennas * shape.positions);
    shape.alphabet = code.points.size();
    shape.symbols_per_codeword = code.generator.cols() / shape.positions;
    shape.mean_energy = mean_codeword_energy(code.generator, code.points);
    shape.training_codewords = code.training_codewords;
    return shape;
}

} // namespace

linear_code::linear_code(const definition& code)
    : trained_code(linear_shape(code)), d_points(code.points), d_generator(code.generator)
{
}

void linear_code::write(const int* symbols, double* codeword) const
{
    Eigen::Map<Eigen::VectorXd> sum(codeword, d_generator.rows());
    for (int i = 0; i < symbols_per_codeword(); ++i) {
        const int point = d_points.point_of(symbols[i]);
        sum += d_points.amplitude(point) *
               d_generator.col(i * positions() + d_points.position(point));
    }
}

void linear_code::label(int* points, std::size_t count) const
{
    for (std::size_t i = 0; d_points.is_gray && i < count; ++i) {
        points[i] = d_points.symbol_of(points[i]);
    }
}

code_distance linear_code::distance() const { return basis_distance(*this); }

} // namespace gr::uwbstc
