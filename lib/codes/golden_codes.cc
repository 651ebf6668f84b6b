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
        return linear_distance({ block }, points(), d_cyclic);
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

linear_code::definition define(const std::string& name,
                               int antennas,
                               const constellation& points,
                               Eigen::MatrixXd generator,
                               int pilots,
                               double pilot_energy)
{
    std::string factory = name;
    std::replace(factory.begin(), factory.end(), '-', '_');
    return { name,
             fmt::format("{}(positions={}, levels={}, pilots={}, pilot_energy={:g})",
                         factory,
                         points.positions,
                         points.levels,
                         pilots,
                         pilot_energy),
             antennas,
             points,
             std::move(generator),
             pilots,
             pilot_energy };
}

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

} // namespace

code::sptr code::real_golden(int positions, int levels, int pilots, double pilot_energy)
{
    const constellation points(positions, levels);
    const auto generator = algebra::real_generator(position_rotation(positions));
    return std::make_shared<two_antenna_code>(
        define("real-golden", 2, points, generator, pilots, pilot_energy), positions > 2);
}

code::sptr code::real_cda(int positions, int levels, int pilots, double pilot_energy)
{
    const constellation points(positions, levels);
    const auto generator = algebra::with_orthogonal_energy(
        algebra::real_generator(2 * Eigen::MatrixXd::Identity(positions, positions)),
        points);
    return std::make_shared<two_antenna_code>(
        define("real-cda", 2, points, generator, pilots, pilot_energy), true);
}

code::sptr code::golden(int positions, int levels, int pilots, double pilot_energy)
{
    const constellation points(positions, levels);
    const auto generator = complex_golden_generator(positions);
    return std::make_shared<two_antenna_code>(
        define("golden", 2, points, generator, pilots, pilot_energy), true);
}

code::sptr code::uncoded(int positions, int levels, int pilots, double pilot_energy)
{
    const constellation points(positions, levels);
    const Eigen::MatrixXd generator = Eigen::MatrixXd::Identity(positions, positions);
    return std::make_shared<uncoded_code>(
        define("uncoded", 1, points, generator, pilots, pilot_energy));
}

} // namespace gr::uwbstc
