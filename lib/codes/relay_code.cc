// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/relay_code.h"

#include "codes/distance_search.h"
#include "codes/golden_algebra.h"
#include "support/checks.h"

#include <gnuradio/uwbstc/limits.h>

#include <cmath>

namespace gr::uwbstc
{

relay_code::relay_code(const definition& code, double beta1, double beta2)
    : linear_code(code), d_beta1(beta1), d_beta2(beta2)
{
}

double relay_code::gain(int symbol_time) const
{
    const double beta = symbol_time % period < half_period ? d_beta1 : d_beta2;
    return std::sqrt(beta) * linear_code::gain(symbol_time);
}

code_distance relay_code::distance() const
{
    const Eigen::Index m = positions();
    std::vector<codeword_block> blocks(relays());
    for (int k = 0; k < relays(); ++k) {
        for (int column = 0; column < 2; ++column) {
            const int time = k * period + column;
            Eigen::MatrixXd rows(2 * m, generator().cols());
            rows << generator().middleRows(time * m, m),
                generator().middleRows((time + half_period) * m, m);
            blocks[k][column] = rows.cast<std::complex<double>>();
        }
    }
    return linear_distance(blocks, points(), false);
}

namespace
{

code::sptr make_relay_code(const std::string& name,
                           const std::string& factory,
                           const Eigen::Matrix2d& omega,
                           int relays,
                           int levels,
                           double beta1,
                           double beta2)
{
    checked_count("relays", relays, 1, limits::relays);
    checked_real("beta1", beta1, 1e-3, 2);
    checked_real("beta2", beta2, 1e-3, 1);
    // Loose enough for 0.667, tight enough to hold Eb within 0.01 dB.
    if (std::abs(beta1 + 2 * beta2 - 2) > 4e-3) {
        refuse("beta1 is {:g} and beta2 is {:g}, but beta1 + 2 beta2 must be 2",
               beta1,
               beta2);
    }
    const constellation points(2, levels);
    const Eigen::MatrixXd period = algebra::real_generator(omega);
    const Eigen::MatrixXd bases = algebra::conjugate_bases(relays);

    // Symbol i K + j is coordinate j of the field element that stands for symbol i of the
    // 2 x 2 codeword.
    const Eigen::Index m = points.positions;
    Eigen::MatrixXd generator(relays * period.rows(), relays * period.cols());
    for (int k = 0; k < relays; ++k) {
        for (int symbol = 0; symbol < 4 * relays; ++symbol) {
            generator.block(k * period.rows(), symbol * m, period.rows(), m) =
                bases(k, symbol % relays) * period.middleCols(symbol / relays * m, m);
        }
    }
    const linear_code::definition code{
        name,
        fmt::format("{}(relays={}, levels={}, beta1={:g}, beta2={:g})",
                    factory,
                    relays,
                    levels,
                    beta1,
                    beta2),
        1,
        points,
        algebra::with_orthogonal_energy(generator, points)
    };
    return std::make_shared<relay_code>(code, beta1, beta2);
}

} // namespace

code::sptr code::relay(int relays, int levels, double beta1, double beta2)
{
    const Eigen::Matrix2d quarter_turn{ { 0, 1 }, { -1, 0 } };
    return make_relay_code("relay", "relay", quarter_turn, relays, levels, beta1, beta2);
}

code::sptr code::relay_cda(int relays, int levels, double beta1, double beta2)
{
    if (relays % 2 == 0) {
        refuse("relays is {}, but must be 1, 3, 5 or 7 for relay-cda, which loses its "
               "diversity with an even number",
               relays);
    }
    const Eigen::Matrix2d two = 2 * Eigen::Matrix2d::Identity();
    return make_relay_code("relay-cda", "relay_cda", two, relays, levels, beta1, beta2);
}

} // namespace gr::uwbstc
