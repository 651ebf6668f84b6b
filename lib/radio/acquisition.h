// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "radio/channel_probe.h"
#include "radio/preamble_detector.h"

// From a hit of the preamble detector to a header and a first picture of the channel.
namespace gr::uwbstc
{

//! Samples that these functions may read before a hit, and after the markers they use.
int acquisition_margin(const marker_plan& plan);

//! Timing and carrier, with the origin at the start of the preamble. Empty if the hit was
//! a false alarm.
std::optional<channel_probe>
lock_on(const marker_plan& plan, const sample_history& history, const beacon_hit& hit);

//! Each is empty if the CRC fails.
std::optional<packet_header> read_plain_header(const channel_probe& probe,
                                               const marker_plan& plan);
std::optional<packet_header> read_coded_header(const channel_probe& probe,
                                               const marker_plan& plan);

struct channel_survey {
    pulse_responses responses;       //!< with the phases of the last markers
    double noise_power = 0.0;        //!< per sample, the mean of the receive antennas
    double random_noise_power = 0.0; //!< that part which the signal does not cause
    int averaged = 0;                //!< markers in the responses
    double phase_noise = 0.0;        //!< variance that the phase gains in a sample
};

//! Measures the channel, and refines the probe's carrier and timing.
//! \param known the preamble, and any headers that were read
channel_survey
survey(channel_probe& probe, const marker_plan& plan, const markers& known);

} // namespace gr::uwbstc
