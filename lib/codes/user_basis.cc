// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/linear_code.h"
#include "codes/user_arrays.h"

#include <gnuradio/uwbstc/limits.h>

#include <Eigen/Cholesky>
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>

namespace gr::uwbstc
{
namespace
{

//! Whether no real difference of symbol vectors, let alone a true one, gives zero.
bool has_full_rank(const linear_code& code)
{
    const int m = code.positions();
    Eigen::MatrixXd gram = code.generator().transpose() * code.generator();
    const double scale = gram.diagonal().maxCoeff();
    // Differences of plain PPM symbols sum to zero, so that direction may be lost.
    for (int first = 0; code.points().levels == 1 && first < gram.rows(); first += m) {
        gram.block(first, first, m, m).array() += scale;
    }
    return gram.ldlt().vectorD().minCoeff() > 1e-10 * scale;
}

void check_codewords_differ(const linear_code& code)
{
    constexpr double most_compared = 1 << 20;
    if (has_full_rank(code)) {
        return;
    }
    const int count = code.symbols_per_codeword();
    const double codewords = std::pow(code.alphabet(), count);
    if (codewords > most_compared) {
        refuse("the arrays in basis are linearly dependent, so codewords may be equal; "
               "such a code may have {:.0f} codewords, but this has {:g}",
               most_compared,
               codewords);
    }
    const auto symbols_of = [&](int index) {
        std::vector<int> symbols(count);
        for (int i = count - 1; i >= 0; --i, index /= code.alphabet()) {
            symbols[i] = index % code.alphabet();
        }
        return symbols;
    };
    const auto codeword = [&](int index) {
        Eigen::VectorXd sum = Eigen::VectorXd::Zero(code.generator().rows());
        code.write(symbols_of(index).data(), sum.data());
        return sum;
    };
    const Eigen::VectorXd direction = generic_direction(code.generator().rows());
    Eigen::VectorXd shadows(static_cast<int>(codewords));
    for (int index = 0; index < shadows.size(); ++index) {
        shadows[index] = direction.dot(codeword(index));
    }
    if (const auto equal = find_equal_codewords(
            shadows, code.generator().cwiseAbs().maxCoeff(), codeword)) {
        refuse("basis gives equal codewords for the symbols ({}) and ({}), but all must "
               "differ",
               fmt::join(symbols_of(equal->first), ", "),
               fmt::join(symbols_of(equal->second), ", "));
    }
}

code::sptr build_from_basis(part_recipe recipe)
{
    const Eigen::MatrixXd generator = checked_codewords(
        recipe,
        "basis",
        { "symbol", "its position", "antenna", "symbol time", "position" });
    const std::vector<int> sizes = recipe.get<real_array>("basis").shape;
    if (sizes[1] != sizes[4]) {
        refuse("basis has the shape ({}), but its second and last axis must both be the "
               "PPM positions",
               fmt::join(sizes, ", "));
    }
    checked_count("symbols times positions in basis",
                  sizes[0] * sizes[1],
                  1,
                  limits::basis_size / 2);
    checked_count("antennas times symbol times times positions in basis",
                  static_cast<int>(generator.rows()),
                  1,
                  limits::basis_size);
    const constellation points(sizes[1], recipe);
    auto code = std::make_shared<linear_code>(
        linear_code::definition{ std::move(recipe), sizes[2], points, generator });
    check_codewords_differ(*code);
    return code;
}

const family<code> basis_family(
    { "from-basis",
      "Own basis",
      "A code that is linear in PPM-PAM symbols. It is scaled to Eb = 1 for sending.",
      { required({ "basis",
                   "Basis",
                   "basis[i][m] is the codeword [antenna][symbol time][position] when "
                   "symbol i is a unit pulse at position m and the others are zero",
                   real_array() }),
        levels_setting(1),
        pilots_setting(),
        pilot_energy_setting(),
        labels_setting() } },
    build_from_basis);

} // namespace

code::sptr code::from_basis(real_array basis,
                            int levels,
                            int pilots,
                            double pilot_energy,
                            const std::string& labels)
{
    return basis_family(std::move(basis), levels, pilots, pilot_energy, labels);
}

} // namespace gr::uwbstc
