// SPDX-License-Identifier: GPL-3.0-or-later
#include "detection/relay_amplifier.h"

#include <Eigen/Eigenvalues>

#include <algorithm>

namespace gr::uwbstc
{

relay_amplifier::relay_amplifier(const front_end& front)
    : d_code(dynamic_cast<const relay_code&>(front.code())),
      d_uplink(front),
      d_pilots(d_uplink.rows(), d_code.training_amplitude())
{
    d_forward.setZero(2, d_uplink.rows());
}

void relay_amplifier::set_uplink(const channel_state& uplink)
{
    d_uplink.set_channel(uplink);
    set_gains(uplink.noise_variance);
}

void relay_amplifier::set_gains(double noise_variance)
{
    const Eigen::MatrixXd& channel = d_uplink.matrix();
    Eigen::SelfAdjointEigenSolver<Eigen::Matrix2d> modes;
    modes.computeDirect(channel.transpose().lazyProduct(channel));

    // In a deep fade H'H is singular. A mode that carries nothing is not amplified.
    const double faded = 1e-10 * modes.eigenvalues().maxCoeff();
    const Eigen::Vector2d gains = modes.eigenvalues().unaryExpr([&](double power) {
        return power > faded ? d_code.amplification(power, noise_variance) : 0.0;
    });
    const Eigen::Matrix2d psi =
        modes.eigenvectors() * gains.asDiagonal() * modes.eigenvectors().transpose();
    d_forward = psi.lazyProduct(channel.transpose());

    const Eigen::Vector2d noise_shares = modes.eigenvalues().unaryExpr([&](double power) {
        return power > faded ? d_code.noise_share(power, noise_variance) : 1.0;
    });
    d_report = modes.eigenvectors() * noise_shares.cwiseSqrt().asDiagonal() *
               modes.eigenvectors().transpose();
}

Eigen::Matrix2d relay_amplifier::train(int codeword, const float* heard)
{
    if (codeword == 0) {
        d_pilots.clear();
    }
    d_pilots.add(heard);
    d_pilots.add(heard + d_uplink.rows());
    if (codeword + 1 < d_code.training_codewords()) {
        return d_code.training_amplitude() * Eigen::Matrix2d{ { 1, 1 }, { 0, 0 } };
    }
    d_uplink.set_antenna(0, d_pilots.response().data());
    const double energy = d_code.beta1() * d_code.bits_per_symbol_time();
    set_gains(d_pilots.noise_variance() + energy * d_pilots.error_variance());
    return d_code.training_amplitude() * d_report;
}

void relay_amplifier::forward(int index,
                              std::uint64_t codeword_in_burst,
                              const float* observations,
                              float* amplitudes)
{
    const int rows = d_uplink.rows();
    const int first = index * relay_code::period;
    const float* heard = observations + first * rows;
    std::fill_n(amplitudes, d_code.slots(), 0.0F);
    auto sent = Eigen::Matrix2f::Map(amplitudes + 2 * (first + relay_code::half_period));
    if (codeword_in_burst < static_cast<std::uint64_t>(d_code.training_codewords())) {
        sent = train(static_cast<int>(codeword_in_burst), heard).cast<float>();
        return;
    }
    for (int i = 0; i < relay_code::half_period; ++i) {
        sent.col(i) =
            d_forward
                .lazyProduct(Eigen::VectorXf::Map(heard + i * rows, rows).cast<double>())
                .cast<float>();
    }
}

} // namespace gr::uwbstc
