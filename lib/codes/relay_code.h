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
 */
class relay_code final : public linear_code
{
public:
    static constexpr int period = 4; //!< symbol times per relay
    static constexpr int half_period =
        2; //!< of which the relay listens for the first two

    explicit relay_code(const definition& code) : linear_code(code) {}

    int relays() const override { return symbol_times() / period; }
    code_distance distance() const override;
    double gain(int symbol_time) const override;

    double beta1() const { return d_beta1; }
    double beta2() const { return d_beta2; }

private:
    const double d_beta1 = recipe().get<double>("beta1");
    const double d_beta2 = recipe().get<double>("beta2");
};

} // namespace gr::uwbstc
