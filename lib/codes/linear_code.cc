// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/linear_code.h"

#include "support/checks.h"

#include <gnuradio/uwbstc/limits.h>

#include <cmath>

namespace gr::uwbstc
{

constellation::constellation(int position_count, int level_count)
    : positions(checked_count(
          "positions", position_count, level_count > 1 ? 1 : 2, limits::positions)),
      levels(level_count)
{
    if (levels != 1 && levels != 2 && levels != 4 && levels != 8) {
        refuse("levels is {}, but must be 1, 2, 4 or 8", levels);
    }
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
        const int column = i * positions() + d_points.position(symbols[i]);
        sum += d_points.amplitude(symbols[i]) * d_generator.col(column);
    }
}

} // namespace gr::uwbstc
