// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/uwbstc/part.h>

#include <utility>
#include <vector>

namespace gr::uwbstc
{

//! What a channel does besides echoes and noise. Each is off at 0. Times are in seconds.
struct UWBSTC_API channel_impairments {
    //! By how many ppm the sender's clock is faster than the receiver's.
    double clock_offset = 0;
    //! The standard deviation of each pulse's time. The sender's antennas share it.
    double jitter = 0;
    //! The stream starts late by a random time up to this, and has no "burst" or
    //! "channel" tags.
    double unknown_start = 0;
    //! Each burst is late by a random time up to this, and no tag comes out: the sender
    //! is another user.
    double asynchrony = 0;
    //! Between the responses of neighbouring antennas, at both ends.
    double correlation = 0;
    double tone = 0;           //!< the frequency of an interferer, in Hz
    double tone_bandwidth = 0; //!< 0 for a sinusoid, else that of Gaussian noise
    double tone_power = 0;     //!< its mean square at each antenna, where Eb is 1

    //! Every member, with its declaration. Python's keywords follow from this.
    static std::vector<std::pair<double channel_impairments::*, setting>> declared();
};

} // namespace gr::uwbstc
