// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/relay_code.h"

#include "codes/distance_search.h"
#include "codes/golden_algebra.h"
#include "support/checks.h"

#include <gnuradio/uwbstc/limits.h>

#include <cmath>

namespace gr::uwbstc
{

double relay_code::gain(int symbol_time) const
{
    const double beta = symbol_time % period < half_period ? d_beta1 : d_beta2;
    return std::sqrt(beta) * linear_code::gain(symbol_time);
}

double relay_code::amplification(double power, double noise_variance) const
{
    // The paper's units have an energy of 1 per symbol time; ours have 1 per bit.
    const double noise = noise_variance / bits_per_symbol_time();
    return std::sqrt(d_beta2 / (power * (d_beta1 * power + noise)));
}

double relay_code::noise_share(double power, double noise_variance) const
{
    const double noise = noise_variance / bits_per_symbol_time();
    return noise / (d_beta1 * power + noise);
}

double relay_code::signal_gain(double noise_share) const
{
    return std::sqrt(d_beta2 / d_beta1 * (1 - noise_share));
}

void relay_code::write_training(int /*index*/, float* amplitudes) const
{
    for (int time = 0; time < symbol_times(); ++time) {
        if (time % period < half_period) {
            amplitudes[time * positions()] = static_cast<float>(training_amplitude());
        }
    }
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
    return block_distance(blocks, points(), false);
}

namespace
{

code::sptr make_relay_code(const part_recipe& recipe, const Eigen::Matrix2d& omega)
{
    const int relays = recipe.get<int>("relays");
    const double beta1 = recipe.get<double>("beta1");
    const double beta2 = recipe.get<double>("beta2");
    // Loose enough for 0.667, tight enough to hold Eb within 0.01 dB.
    if (std::abs(beta1 + 2 * beta2 - 2) > 4e-3) {
        refuse("beta1 is {:g} and beta2 is {:g}, but beta1 + 2 beta2 must be 2",
               beta1,
               beta2);
    }
    const constellation points(2, recipe);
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
    const int pilots = recipe.get<int>("pilots");
    const int training = pilots == 0 ? 0 : (pilots + 1) / relay_code::half_period + 1;
    return std::make_shared<relay_code>(
        linear_code::definition{ recipe,
                                 1,
                                 points,
                                 algebra::with_orthogonal_energy(generator, points),
                                 training });
}

const std::vector<setting> relay_settings{
    { "relays", "Relays K", "relays", 1, 1, limits::relays },
    levels_setting(1),
    { "beta1",
      "Listening Power beta1",
      "the source's power while a relay listens",
      2.0 / 3,
      1e-3,
      2 },
    { "beta2",
      "Speaking Power beta2",
      "power of source and relay while both speak: 1 - beta1 / 2",
      2.0 / 3,
      1e-3,
      1 },
    pilots_setting(0),
    pilot_energy_setting(),
    labels_setting(),
};

const family<code>
    relay_family({ "relay",
                   "Relay",
                   "The distributed code for amplify-and-forward relays, with 2-PPM.",
                   relay_settings },
                 [](const part_recipe& recipe) {
                     const Eigen::Matrix2d quarter_turn{ { 0, 1 }, { -1, 0 } };
                     return make_relay_code(recipe, quarter_turn);
                 });

const family<code> relay_cda_family(
    { "relay-cda",
      "Relay CDA",
      "The baseline of the relay code, for an odd number of relays.",
      relay_settings },
    [](const part_recipe& recipe) {
        if (recipe.get<int>("relays") % 2 == 0) {
            refuse(
                "relays is {}, but must be 1, 3, 5 or 7 for relay-cda, which loses its "
                "diversity with an even number",
                recipe.get<int>("relays"));
        }
        return make_relay_code(recipe, 2 * Eigen::Matrix2d::Identity());
    });

} // namespace

code::sptr code::relay(int relays,
                       int levels,
                       double beta1,
                       double beta2,
                       int pilots,
                       double pilot_energy,
                       const std::string& labels)
{
    return relay_family(relays, levels, beta1, beta2, pilots, pilot_energy, labels);
}

code::sptr code::relay_cda(int relays,
                           int levels,
                           double beta1,
                           double beta2,
                           int pilots,
                           double pilot_energy,
                           const std::string& labels)
{
    return relay_cda_family(relays, levels, beta1, beta2, pilots, pilot_energy, labels);
}

} // namespace gr::uwbstc
