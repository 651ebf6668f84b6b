// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cmath>
#include <vector>

namespace gr::uwbstc
{

//! What a packet_sync has seen so far, to tell why packets fail. What is unknown is NaN.
struct air_observations {
    struct tone {
        double frequency; //!< Hz from the centre
        double level_db;
    };

    // From spot checks of all input. A tone of amplitude 1 has 0 dB.
    double level_db = NAN;
    double peak = 0.0;    //!< the largest I or Q
    double clipped = 0.0; //!< the share of I and Q values of size 0.98 or more

    std::vector<tone> tones; //!< that are being cancelled, the strongest first

    // Of the latest preamble, even if its header was damaged or foreign.
    double snr_db = NAN;           //!< peak power of a pulse over the noise
    double frequency_offset = NAN; //!< of the carrier, in Hz
    double linewidth = NAN;        //!< of the carrier at half power, in Hz; rough

    bool in_packet = false; //!< whether the input so far stops inside a packet
};

} // namespace gr::uwbstc
