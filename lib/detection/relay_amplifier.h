// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/relay_code.h"
#include "detection/pilot_average.h"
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

    //! For a code without pilots. With them, forward() learns the uplink itself.
    void set_uplink(const channel_state& uplink);

    //! From the source's amplitudes to the relay's.
    Eigen::Matrix2d signal_gain() const { return d_forward * d_uplink.matrix(); }

    //! The covariance of the relay's amplitudes under noise of unit variance.
    Eigen::Matrix2d noise_gain() const { return d_forward * d_forward.transpose(); }

    /*!
     * Writes the amplitudes that relay `index` sends in a codeword that it has observed.
     *
     * The report that ends the training is the two columns of S, at the pilots'
     * amplitude, where S^2 is the share of noise in what the relay sends. That sets its
     * gain too.
     */
    void forward(int index,
                 std::uint64_t codeword_in_burst,
                 const float* observations,
                 float* amplitudes);

private:
    //! Sets d_forward and d_report for d_uplink.
    void set_gains(double noise_variance);

    //! Hears the pilots of a training codeword, and returns what to send in its two
    //! times.
    Eigen::Matrix2d train(int codeword, const float* heard);

    const relay_code& d_code;
    rake_matrix d_uplink;
    pilot_average d_pilots;
    Eigen::Matrix<double, 2, Eigen::Dynamic> d_forward;
    Eigen::Matrix2d d_report;
};

} // namespace gr::uwbstc
