// SPDX-License-Identifier: GPL-3.0-or-later
#include "estimation/timing_statistic.h"

#include "kernels/vector_kernels.h"

#include <Eigen/Core>
#include <boost/math/special_functions/erf.hpp>

#include <cmath>
#include <numeric>

namespace gr::uwbstc
{

double deviate(const mean_square& explained, const mean_square& residual)
{
    const auto [a, p] = explained;
    const auto [b, q] = residual;
    const double pooled = (p * a + q * b) / (p + q);
    if (p <= 0 || q <= 0 || !(pooled > 0) || std::isinf(pooled)) {
        return 0;
    }
    constexpr double rounding = 1e-14; // of a float's square
    const double square =
        -p * std::log(a / pooled + rounding) - q * std::log(b / pooled + rounding);
    return std::copysign(std::sqrt(std::max(square, 0.0)), a - b);
}

double threshold_for(double false_alarm, double places)
{
    return std::sqrt(2.0) *
           boost::math::erfc_inv(2 * false_alarm / std::max(places, 1.0));
}

double known_deviate(const burst_model& model, const known_energies& seen)
{
    // Echoes and drift leave about this share unexplained at any Eb/N0. Counting it as
    // noise keeps data that look like the known codewords from winning by their strength,
    // and the known codewords' own echoes from winning by their likeness.
    constexpr double model_error = 0.1;
    const double sent =
        std::accumulate(model.known_energy.begin(), model.known_energy.end(), 0.0);
    const double share = std::min(sent / (model.known_cells * model.cell_energy), 1.0);
    const double floor = model_error * std::max(seen.total / std::max(seen.cells, 1),
                                                share * seen.level * model.known_cells /
                                                    std::max(seen.cells, 1));
    int senders = 0;
    double residual = seen.total;
    double log_explained = 0;
    for (int antenna = 0; antenna < model.senders(); ++antenna) {
        if (model.known_energy[antenna] > 0) {
            ++senders;
            residual -= seen.explained[antenna];
            log_explained += std::log(seen.explained[antenna] + floor);
        }
    }
    // The mean over the antennas is geometric, so a start that fits only one gains
    // little.
    const double size = model.dimensions(model.window);
    return (1 + model_error) *
           deviate({ std::exp(log_explained / senders), senders * size },
                   { std::max(residual, 0.0) / std::max(seen.cells - senders, 1) + floor,
                     (seen.cells - senders) * size });
}

double energy_of(const float* values, int count)
{
    const float energy = kernels::dot(values, values, count);
    return energy > 1e-25F && energy < 1e30F
               ? energy
               : Eigen::VectorXf::Map(values, count).cast<double>().squaredNorm();
}

} // namespace gr::uwbstc
