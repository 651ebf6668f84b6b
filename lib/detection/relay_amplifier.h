// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/relay_code.h"
#include "detection/rake_matrix.h"

#include <Eigen/Core>

namespace gr::uwbstc
{

//! What a relay does to what it hears: the combining H' and the paper's Psi of (3).
class relay_amplifier
{
public:
    //! \param front the relay's own, with one antenna; it must outlive this
    explicit relay_amplifier(const front_end& front);

    void set_uplink(const channel_state& uplink);

    //! From the source's amplitudes to the relay's.
    Eigen::Matrix2d signal_gain() const { return d_forward * d_uplink.matrix(); }

    //! The covariance of the relay's amplitudes under noise of unit variance.
    Eigen::Matrix2d noise_gain() const { return d_forward * d_forward.transpose(); }

    //! Writes the amplitudes that relay `index` sends in a codeword that it has observed.
    void forward(int index, const float* observations, float* amplitudes) const;

private:
    const relay_code& d_code;
    rake_matrix d_uplink;
    Eigen::Matrix<double, 2, Eigen::Dynamic> d_forward;
};

} // namespace gr::uwbstc
