// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/linear_code.h"

namespace gr::uwbstc
{

/*!
 * The code of "Distributed Information-Lossless Space-Time Codes for Amplify-and-Forward
 * TH-UWB Systems" by Abou-Rjeily and Fawaz.
 *
 * Each relay has a period of four symbol times with a conjugate of one 2 x 2 codeword.
 * Its top row goes first and is relayed; its bottom row is sent while the relay speaks.
 *
 * In a training codeword the source sends a pulse in each symbol time of a first half,
 * and is silent in the second. There the relay sends pulses of its own, but for the last
 * codeword, in which it reports on its uplink.
 */
class relay_code final : public linear_code
{
public:
    static constexpr int period = 4; //!< symbol times per relay
    static constexpr int half_period =
        2; //!< of which the relay listens for the first two
    static constexpr int half_slots = 2 * half_period;

    explicit relay_code(const definition& code) : linear_code(code) {}

    int relays() const override { return symbol_times() / period; }
    code_distance distance() const override;
    double gain(int symbol_time) const override;
    void write_training(int index, float* amplitudes) const override;

    double beta1() const { return d_beta1; }
    double beta2() const { return d_beta2; }

    //! The paper's Psi of (3), for a mode of the uplink with this power gain.
    double amplification(double power, double noise_variance) const;
    //! The share of noise in what the relay then sends.
    double noise_share(double power, double noise_variance) const;
    //! From the source's amplitude to the relay's, whose power is fixed.
    double signal_gain(double noise_share) const;

private:
    const double d_beta1 = recipe().get<double>("beta1");
    const double d_beta2 = recipe().get<double>("beta2");
};

} // namespace gr::uwbstc
