// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/uwbstc/channel_impairments.h>

#include <cmath>
#include <cstdint>

namespace gr::uwbstc
{

//! Takes a sender's samples to the receiver's time, in samples of the receiver.
class sender_clock
{
public:
    static constexpr int longest_delay = 1 << 24; //!< samples

    //! Whether any pulse arrives at another time than it is sent.
    static bool is_needed(const channel_impairments& impairments);

    sender_clock(const channel_impairments& impairments,
                 double sample_rate,
                 std::uint64_t seed);

    //! When a sample is due, apart from jitter and asynchrony.
    double due(double sent) const { return d_start + sent * d_stretch; }
    std::int64_t nearest(std::int64_t sent) const
    {
        return std::llround(due(static_cast<double>(sent)));
    }

    //! How long after it is due a pulse arrives.
    double lateness(std::int64_t sent, std::uint64_t burst) const;
    double most_early() const;
    double most_late() const { return most_early() + d_asynchrony; }

private:
    double d_stretch;
    double d_start;
    double d_jitter;
    double d_asynchrony;
    std::uint64_t d_jitter_seed;
    std::uint64_t d_lateness_seed;
};

} // namespace gr::uwbstc
