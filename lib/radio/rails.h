// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <Eigen/Core>

namespace gr::uwbstc
{

//! A burst as the modem takes it: I and Q of each receive antenna.
struct burst_rails {
    float* const* rails;
    int antennas;
    int samples;

    Eigen::Map<Eigen::ArrayXf> real(int antenna) const
    {
        return { rails[2 * antenna], samples };
    }
    Eigen::Map<Eigen::ArrayXf> imag(int antenna) const
    {
        return { rails[2 * antenna + 1], samples };
    }
};

/*!
 * \brief Turns down the windows that are far louder than most, in proportion to their
 * power. Error correction then sees a burst of noise as small LLRs, and not as wrong
 * bits.
 * \param loudest_signal a power that is never turned down
 */
void mute_noise_bursts(const burst_rails& burst, int window, float loudest_signal);

} // namespace gr::uwbstc
