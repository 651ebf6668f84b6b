// SPDX-License-Identifier: GPL-3.0-or-later
#include "estimation/link_estimate.h"

#include "estimation/timing_statistic.h"
#include "kernels/vector_kernels.h"

#include <climits>

namespace gr::uwbstc
{

link_estimate::link_estimate(const front_end& front,
                             const float* observations,
                             const std::vector<float>& amplitudes)
{
    const timeline line(front);
    const code_base& code = front.code();
    const auto codewords =
        static_cast<int>(amplitudes.size() / code.antennas() / code.slots());
    const std::vector<sent_pulse> pulses = line.pulses(amplitudes.data(), codewords);
    for (int antenna = 0; antenna < front.antennas(); ++antenna) {
        const Eigen::VectorXf residual =
            add_antenna(line.gather(observations, codewords, antenna),
                        pulses,
                        code.antennas(),
                        line.length(),
                        line.row());
        d_noise_density += front.is_whole()
                               ? in_band_variance(residual, line.shape(), INT_MAX) *
                                     static_cast<double>(residual.size())
                               : 0;
    }
    d_noise_density = front.is_whole()
                          ? d_noise_density / std::max(d_values - d_unknowns, 1.0)
                          : variance();
}

link_estimate::link_estimate(const slot_timing& timing,
                             std::vector<Eigen::VectorXf> samples,
                             const std::vector<float>& amplitudes,
                             int lead,
                             int length)
{
    const std::vector<sent_pulse> pulses = pulses_of(timing, amplitudes, true);
    const std::vector<float>& pulse = timing.pulse(0);
    const std::vector<sent_pulse> slots =
        pulses_of(timing, std::vector<float>(amplitudes.size(), 1));
    const int senders = timing.code().antennas();
    double along = 0; // energy of the residual along the responses
    for (Eigen::VectorXf& heard : samples) {
        const Eigen::VectorXf residual =
            add_antenna(std::move(heard), pulses, senders, lead + length, 0);
        d_noise_density += in_band_variance(residual, pulse, INT_MAX) *
                           static_cast<double>(residual.size());

        for (int antenna = 0; antenna < senders; ++antenna) {
            const Eigen::VectorXf shape =
                Eigen::VectorXf::Map(d_responses.end()[antenna - senders].data(),
                                     lead + length)
                    .stableNormalized();
            for (const sent_pulse& slot : slots) {
                const auto size =
                    std::min<Eigen::Index>(shape.size(), residual.size() - slot.start);
                along +=
                    slot.antenna == antenna
                        ? std::pow(
                              kernels::dot(&residual[slot.start], shape.data(), size), 2)
                        : 0;
            }
        }
    }
    d_noise_density /= std::max(d_values - d_unknowns, 1.0);
    // Wrong decisions leave their pulses there, which are signal all the same.
    d_undecided = std::max(along - d_noise_density *
                                       static_cast<double>(slots.size() * samples.size()),
                           0.0);
    // A noisy response points only partly along the true one.
    d_undecided *= d_explained / std::max(signal(), d_explained / 4 + 1e-300);
}

Eigen::VectorXf link_estimate::add_antenna(Eigen::VectorXf heard,
                                           const std::vector<sent_pulse>& pulses,
                                           int senders,
                                           int length,
                                           int row)
{
    const float peak = std::max(heard.cwiseAbs().maxCoeff(), 1e-35F);
    heard /= peak;
    channel_estimate fit(std::move(heard), pulses, length, row);
    fit.responses *= peak;
    fit.residual *= peak;
    d_explained += fit.explained * peak * peak;
    d_residual += fit.residual.cast<double>().squaredNorm();
    d_sent += fit.sent;
    d_values += static_cast<double>(fit.residual.size());
    d_unknowns += static_cast<double>(fit.responses.size());
    for (int antenna = 0; antenna < senders; ++antenna) {
        std::vector<float>& response = d_responses.emplace_back(length);
        if (antenna < fit.responses.cols()) {
            Eigen::VectorXf::Map(response.data(), length) = fit.responses.col(antenna);
        }
    }
    return std::move(fit.residual);
}

double link_estimate::ebn0_db() const
{
    // A unit of energy is sent for each bit.
    constexpr double most = 1e12; // samples without noise have their rounding
    return signal() > 0 ? 10 * std::log10(std::min((signal() + d_undecided) / d_sent /
                                                       (2 * d_noise_density),
                                                   most))
                        : NAN;
}

bool link_estimate::is_significant(double bits) const
{
    // Chi-square with d degrees exceeds d + 2 sqrt(d x) + 2 x less often than exp(-x).
    const double x = bits * std::log(2.0) - std::log(false_alarm_in_place);
    return signal() > 2 * (std::sqrt(d_unknowns * x) + x) * variance();
}

} // namespace gr::uwbstc
