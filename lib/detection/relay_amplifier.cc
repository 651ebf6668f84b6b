// SPDX-License-Identifier: GPL-3.0-or-later
#include "detection/relay_amplifier.h"

#include <Eigen/Eigenvalues>

#include <algorithm>

namespace gr::uwbstc
{

relay_amplifier::relay_amplifier(const front_end& front)
    : d_code(dynamic_cast<const relay_code&>(front.code())), d_uplink(front)
{
    d_forward.setZero(2, d_uplink.rows());
}

void relay_amplifier::set_uplink(const channel_state& uplink)
{
    d_uplink.set_channel(uplink);
    const Eigen::MatrixXd& channel = d_uplink.matrix();
    Eigen::SelfAdjointEigenSolver<Eigen::Matrix2d> modes;
    modes.computeDirect(channel.transpose().lazyProduct(channel));

    // The paper's units have an energy of 1 per symbol time; ours have 1 per bit.
    const double noise = uplink.noise_variance / d_code.bits_per_symbol_time();
    // In a deep fade H'H is singular. A mode that carries nothing is not amplified.
    const double faded = 1e-10 * modes.eigenvalues().maxCoeff();
    const Eigen::Vector2d gains = modes.eigenvalues().unaryExpr([&](double power) {
        return power > faded ? std::sqrt(d_code.beta2() /
                                         (power * (d_code.beta1() * power + noise)))
                             : 0.0;
    });
    const Eigen::Matrix2d psi =
        modes.eigenvectors() * gains.asDiagonal() * modes.eigenvectors().transpose();
    d_forward = psi.lazyProduct(channel.transpose());
}

void relay_amplifier::forward(int index,
                              const float* observations,
                              float* amplitudes) const
{
    const int rows = d_uplink.rows();
    std::fill_n(amplitudes, d_code.slots(), 0.0F);
    for (int i = 0; i < relay_code::half_period; ++i) {
        const int time = index * relay_code::period + i;
        const Eigen::Map<const Eigen::VectorXf> heard(observations + time * rows, rows);
        Eigen::Map<Eigen::Vector2f>(amplitudes + 2 * (time + relay_code::half_period)) =
            d_forward.lazyProduct(heard.cast<double>()).cast<float>();
    }
}

} // namespace gr::uwbstc
