// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/uwbstc/channel_impairments.h>

namespace gr::uwbstc
{

std::vector<std::pair<double channel_impairments::*, setting>>
channel_impairments::declared()
{
    using all = channel_impairments;
    // The classes that apply them hold the limits, most of which depend on the rate.
    // clang-format off
    return {
        { &all::clock_offset, { "clock_offset", "Clock Offset",
          "by how much the sender's clock is faster than the receiver's",
          0.0, 0, 0, "ppm" } },
        { &all::jitter, { "jitter", "Jitter",
          "standard deviation of each pulse's time", 0.0, 0, 0, "s" } },
        { &all::unknown_start, { "unknown_start", "Unknown Start",
          "the longest random delay of the stream, which then has no burst tags",
          0.0, 0, 0, "s" } },
        { &all::asynchrony, { "asynchrony", "Asynchrony",
          "for another user: the longest random delay of each burst; no tag passes",
          0.0, 0, 0, "s" } },
        { &all::correlation, { "correlation", "Antenna Correlation",
          "between the responses of neighbouring antennas, at both ends", 0.0 } },
        { &all::tone, { "tone", "Tone",
          "frequency of a narrowband interferer", 0.0, 0, 0, "Hz" } },
        { &all::tone_bandwidth, { "tone_bandwidth", "Tone Bandwidth",
          "makes the tone Gaussian noise of this bandwidth", 0.0, 0, 0, "Hz" } },
        { &all::tone_power, { "tone_power", "Tone Power",
          "the tone's mean square at each antenna, where Eb is 1", 0.0 } },
    };
    // clang-format on
}

} // namespace gr::uwbstc
