// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "radio/markers.h"
#include "radio/sample_history.h"

#include <Eigen/Core>

namespace gr::uwbstc
{

//! Receive antennas of an SDR receiver.
constexpr int most_sdr_antennas = 2;

//! The received pulse of each antenna pair: a row per sample, and the column
//! 2 * receive antenna + transmit antenna.
using pulse_responses = Eigen::MatrixXcf;

//! sum a conj(b), whose angle is the phase that `a` has gained on `b`.
template <typename A, typename B>
std::complex<float> overlap(const A& a, const B& b)
{
    return (a.array() * b.array().conjugate()).sum();
}

//! What the receiver believes of a transmitter's timing and carrier, and its own DC.
struct channel_probe {
    const sample_history* history;
    int slot;
    //! Per receive antenna: the sample at which the current section's first slot starts.
    std::array<std::int64_t, most_sdr_antennas> origin;
    std::array<std::complex<float>, most_sdr_antennas> dc;
    double frequency; //!< radians per sample

    /*!
     * \brief Averages known markers, with their signs and the carrier's turn since the
     * origin undone.
     * \param margin samples to take in before and after the slot
     */
    pulse_responses measure(const marker* first, int count, int margin = 0) const;
    pulse_responses measure(const markers& section, int margin = 0) const;

    //! Corrects `frequency` by the phase that builds up between successive groups of
    //! markers. It must be right to within half a turn per group.
    void refine_frequency(const markers& section, int group);

    void advance(int samples);
};

} // namespace gr::uwbstc
