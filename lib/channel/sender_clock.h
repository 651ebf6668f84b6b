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

    //! Takes another offset and jitter from the sender's sample `sent` on.
    void retune(const channel_impairments& impairments, std::int64_t sent);
    //! Begins a new stream.
    void rewind()
    {
        d_anchor_sent = 0;
        d_anchor_due = d_start;
    }

    //! When a sample is due, apart from jitter and asynchrony.
    double due(double sent) const
    {
        return d_anchor_due + (sent - d_anchor_sent) * d_stretch;
    }
    std::int64_t nearest(std::int64_t sent) const
    {
        return std::llround(due(static_cast<double>(sent)));
    }

    //! How long after it is due a pulse arrives.
    double lateness(std::int64_t sent, std::uint64_t burst) const;
    double most_early() const;
    double most_late() const { return most_early() + d_asynchrony; }

private:
    double d_sample_rate;
    double d_start;
    double d_anchor_sent = 0; //!< where the offset last changed
    double d_anchor_due = d_start;
    double d_stretch = 1;
    double d_jitter = 0;
    double d_asynchrony;
    std::uint64_t d_jitter_seed;
    std::uint64_t d_lateness_seed;
};

} // namespace gr::uwbstc
