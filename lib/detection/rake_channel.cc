// SPDX-License-Identifier: GPL-3.0-or-later
#include "detection/rake_channel.h"

#include "codes/trained_code.h"

#include <algorithm>

namespace gr::uwbstc
{

rake_channel::rake_channel(const front_end& front, const detector_choice& choice)
    : rake_matrix(front), d_front(front), d_is_known(choice.needs_channel())
{
}

void rake_channel::learn(const burst_view& input)
{
    if (d_is_known) {
        set_channel(*input.channels.direct);
        d_noise_variance = input.channels.noise_variance;
    } else {
        estimate(input.observations);
    }
}

void rake_channel::estimate(const float* training)
{
    const auto& code = dynamic_cast<const trained_code&>(d_front.code());
    const int pilots = code.pilots();
    const int entries = rows() * code.antennas();
    double scatter = 0;
    d_estimate_power = 0;
    for (int from = 0; from < code.antennas(); ++from) {
        const Eigen::Map<const Eigen::MatrixXf, 0, Eigen::OuterStride<>> pulses(
            training + from * rows(), rows(), pilots, Eigen::OuterStride<>(entries));
        d_mean = pulses.rowwise().mean();
        scatter += (pulses.colwise() - d_mean).squaredNorm();
        d_mean /= static_cast<float>(code.training_amplitude());
        d_estimate_power += d_mean.squaredNorm() / entries;
        set_antenna(from, d_mean.data());
    }
    d_noise_variance = pilots > 1 ? scatter / (pilots - 1) / entries : 0;
}

rake_channel::soft_model rake_channel::model(const burst_view& input,
                                             double explained) const
{
    // The residual holds any interference too, but decisions absorb some of the noise.
    const int size = input.codewords * d_front.size();
    const double residual =
        residual_variance(total_energy(input.data(d_front), size), explained, size);
    if (d_is_known) {
        return { 1, std::max(residual, d_noise_variance) };
    }
    // The estimate's error adds to the residual, and Wiener's gain takes it out of H.
    const auto& code = dynamic_cast<const trained_code&>(d_front.code());
    const double training =
        code.pilots() * code.training_amplitude() * code.training_amplitude();
    const double data = code.bits_per_symbol_time();
    const double error =
        std::max(residual / (training + data), d_noise_variance / training);
    constexpr double least_gain = 0.01;
    const double gain = std::max(least_gain, 1 - error / d_estimate_power);
    return { gain, error * (training + gain * data) };
}

} // namespace gr::uwbstc
