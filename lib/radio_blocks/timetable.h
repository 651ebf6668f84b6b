// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "radio_blocks/packet_tag.h"
#include "support/checks.h"

#include <algorithm>
#include <atomic>
#include <cmath>

namespace gr::uwbstc
{

//! Gives each burst the earliest start that a radio can keep.
class timetable
{
public:
    //! \param lead seconds that a packet gets for its way to the radio
    explicit timetable(double lead) : d_lead(lead)
    {
        if (std::isnan(lead) || lead <= 0 || lead > longest_lead) {
            refuse("lead must be above 0 and at most {} s, not {}", longest_lead, lead);
        }
    }

    double booked_until() const { return d_booked_until; }

    device_time book(double now, double duration)
    {
        if (std::isnan(now) || now < 0 || now >= latest) {
            refuse("the clock gives {}, but must give seconds from 0 to {}", now, latest);
        }
        // A clock that was set back would otherwise hold up every packet until it
        // returns.
        const double free_from =
            now < d_last_now - clock_jitter ? 0.0 : d_booked_until + d_guard;
        const double start = std::max(free_from, now + d_lead);
        d_last_now = now;
        d_booked_until = start + duration;
        d_guard = std::min(longest_guard, guard_share * duration);
        return device_time{}.later(start);
    }

private:
    // A radio calls a burst late that starts the instant the last one ends.
    static constexpr double longest_guard = 1e-4;
    static constexpr double guard_share = 0.05;
    static constexpr double latest = 1e12;
    static constexpr double clock_jitter = 0.1;
    static constexpr double longest_lead = 10;

    const double d_lead;
    std::atomic<double> d_booked_until{};
    double d_guard = 0.0;
    double d_last_now = 0.0;
};

} // namespace gr::uwbstc
