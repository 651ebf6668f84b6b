// SPDX-License-Identifier: GPL-3.0-or-later
// The Golden-like codes of Abou-Rjeily, Daniele and Belfiore, and their baselines.
#include "codes/distance_search.h"
#include "codes/golden_algebra.h"
#include "codes/linear_code.h"
#include "support/checks.h"

#include <algorithm>
#include <complex>
#include <numeric>

namespace gr::uwbstc
{
namespace
{

class two_antenna_code final : public linear_code
{
public:
    //! \param cyclic whether shifting every position by one maps the code onto itself
    two_antenna_code(const definition& code, bool cyclic)
        : linear_code(code), d_cyclic(cyclic)
    {
    }

    code_distance distance() const override
    {
        const Eigen::Index m = positions();
        const auto rail = [&](int time) {
            Eigen::MatrixXd column(2 * m, generator().cols());
            column << generator().middleRows(time * m, m),
                generator().middleRows(data_slots() + time * m, m);
            return column;
        };
        codeword_block block;
        for (int time = 0; time < 2; ++time) {
            block[time] = rail(time).cast<std::complex<double>>();
            if (symbol_times() == 4) {
                block[time].imag() = rail(time + 2);
            }
        }
        return block_distance({ block }, points(), d_cyclic);
    }

private:
    const bool d_cyclic;
};

class uncoded_code final : public linear_code
{
public:
    explicit uncoded_code(const definition& code) : linear_code(code) {}

    code_distance distance() const override
    {
        std::vector<int> first_position(points().levels);
        std::iota(first_position.begin(), first_position.end(), 0);
        return codebook_distance(*this, first_position);
    }
};

//! A cyclic shift; for two positions, where that has no diversity, a quarter turn.
Eigen::MatrixXd position_rotation(int positions)
{
    Eigen::MatrixXd omega = Eigen::MatrixXd::Zero(positions, positions);
    omega.diagonal(-1).setOnes();
    omega(0, positions - 1) = positions == 2 ? -1 : 1;
    return omega;
}

//! As in the papers, the four symbols stay real, and only the codeword is complex.
Eigen::MatrixXd complex_golden_generator(int positions)
{
    using algebra::golden_conjugate;
    using algebra::golden_ratio;
    const std::complex<double> i(0, 1);
    const auto alpha = (1.0 + i * golden_conjugate) / std::sqrt(5.0);
    const auto alpha_conjugate = (1.0 + i * golden_ratio) / std::sqrt(5.0);
    Eigen::Matrix4cd entries = Eigen::Matrix4cd::Zero(); // [antenna][time] by symbol
    entries.block<1, 2>(0, 0) << alpha, alpha * golden_ratio;
    entries.block<1, 2>(1, 2) = entries.block<1, 2>(0, 0);
    entries.block<1, 2>(3, 0) << alpha_conjugate, alpha_conjugate * golden_conjugate;
    entries.block<1, 2>(2, 2) = i * entries.block<1, 2>(3, 0);

    Eigen::MatrixXd rails(8, 4);
    for (int antenna = 0; antenna < 2; ++antenna) {
        const Eigen::MatrixXcd rows = entries.middleRows(2 * antenna, 2);
        rails.middleRows(4 * antenna, 4) << rows.real(), rows.imag();
    }
    return algebra::on_each_position(rails, positions);
}

code::sptr two_antennas(const linear_code::definition& code, bool cyclic = true)
{
    return std::make_shared<two_antenna_code>(code, cyclic);
}

constellation points_of(const part_recipe& recipe)
{
    return { recipe.get<int>("positions"), recipe };
}

// With one position, no rotation gives it diversity.
const family<code> real_golden_family(
    { "real-golden",
      "Real Golden-like",
      "The real Golden-like code: four symbols over two antennas and two symbol times.",
      linear_settings(2) },
    [](const part_recipe& recipe) {
        const constellation points = points_of(recipe);
        const Eigen::MatrixXd omega = position_rotation(points.positions);
        return two_antennas({ recipe, 2, points, algebra::real_generator(omega) },
                            points.positions > 2);
    });

const family<code> real_cda_family(
    { "real-cda",
      "Real CDA",
      "A 2 x 2 baseline from a real cyclic division algebra.",
      linear_settings() },
    [](const part_recipe& recipe) {
        const constellation points = points_of(recipe);
        const auto generator = algebra::real_generator(
            2 * Eigen::MatrixXd::Identity(points.positions, points.positions));
        return two_antennas(
            { recipe, 2, points, algebra::with_orthogonal_energy(generator, points) });
    });

const family<code> golden_family(
    { "golden",
      "Complex Golden",
      "The complex Golden code: its I rail, then its Q rail. A baseline for simulations.",
      linear_settings() },
    [](const part_recipe& recipe) {
        const constellation points = points_of(recipe);
        return two_antennas(
            { recipe, 2, points, complex_golden_generator(points.positions) });
    });

const family<code> uncoded_family(
    { "uncoded",
      "Uncoded PPM-PAM",
      "Plain PPM-PAM from one antenna.",
      linear_settings() },
    [](const part_recipe& recipe) {
        const constellation points = points_of(recipe);
        return std::make_shared<uncoded_code>(linear_code::definition{
            recipe,
            1,
            points,
            Eigen::MatrixXd::Identity(points.positions, points.positions) });
    });

} // namespace

code::sptr code::real_golden(
    int positions, int levels, int pilots, double pilot_energy, const std::string& labels)
{
    return real_golden_family(positions, levels, pilots, pilot_energy, labels);
}

code::sptr code::real_cda(
    int positions, int levels, int pilots, double pilot_energy, const std::string& labels)
{
    return real_cda_family(positions, levels, pilots, pilot_energy, labels);
}

code::sptr code::golden(
    int positions, int levels, int pilots, double pilot_energy, const std::string& labels)
{
    return golden_family(positions, levels, pilots, pilot_energy, labels);
}

code::sptr code::uncoded(
    int positions, int levels, int pilots, double pilot_energy, const std::string& labels)
{
    return uncoded_family(positions, levels, pilots, pilot_energy, labels);
}

} // namespace gr::uwbstc
