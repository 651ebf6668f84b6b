// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "radio/beacon_detector.h"
#include "radio/channel_probe.h"

namespace gr::uwbstc
{

//! What the preamble and the header of a packet reveal.
struct acquisition {
    packet_header header;
    channel_probe probe; //!< with its origin at the start of the preamble
    pulse_responses responses;
    double noise_power; //!< per sample, the mean of the receive antennas
};

//! Samples that acquire() may read before a hit, and after the header that follows it.
int acquisition_margin(const marker_plan& plan);

//! Locks on to the preamble at a hit and reads its header. Empty if the header's CRC
//! fails.
std::optional<acquisition>
acquire(const marker_plan& plan, const sample_history& history, const beacon_hit& hit);

} // namespace gr::uwbstc
