// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "radio/markers.h"
#include "radio/sample_history.h"

#include <Eigen/Core>

namespace gr::uwbstc
{

//! The received pulse of each antenna pair: a row per sample, and the column
//! receive antenna * pulses of a marker + transmit antenna.
using pulse_responses = Eigen::MatrixXcf;

//! sum a conj(b), whose angle is the phase that `a` has gained on `b`.
template <typename A, typename B>
std::complex<float> overlap(const A& a, const B& b)
{
    return (a.array() * b.array().conjugate()).sum();
}

//! The same for each transmit antenna, whose carriers may drift apart.
by_pulse<std::complex<float>>
overlaps_by_sender(const pulse_responses& a, const pulse_responses& b, int senders);

//! What the receiver believes of a transmitter's timing and carrier, and of what either
//! radio adds to the signal.
struct channel_probe {
    const sample_history* history;
    int slot;
    int pulses; //!< of a marker
    //! Per receive antenna: the sample at which the current section's first slot starts.
    std::array<std::int64_t, most_sdr_antennas> origin;
    double frequency;   //!< radians per sample
    double phase = 0.0; //!< of the carrier at the origin
    per_antenna dc{};   //!< the receiver's offset
    per_antenna leak{}; //!< of the sender's oscillator, which turns with the carrier

    int period() const { return pulses * slot; }

    //! exp(j phase) of the carrier at the start of each marker.
    Eigen::ArrayXcf carrier_at(const marker* first, int count) const;

    /*!
     * \brief Averages known markers, with their signs and the carrier undone.
     * \param margin samples to take in before and after the slot
     */
    pulse_responses measure(const marker* first, int count, int margin = 0) const;
    pulse_responses measure(const markers& section, int margin = 0) const;

    //! Of all samples of a marker but for DC, summed over the antennas.
    float energy(const marker& place) const;

    //! The markers with their signs scaled by weights of mean 1, so that those in a burst
    //! of noise count for little.
    markers weighted(markers section) const;

    //! Corrects `frequency` by the phase that builds up between successive groups of
    //! markers. It must be right to within half a turn per group.
    void refine_frequency(const markers& section, int group);

    void advance(int samples);
};

} // namespace gr::uwbstc
