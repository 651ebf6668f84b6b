// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "radio_blocks/packet_tag.h"
#include "support/checks.h"

#include <algorithm>
#include <cmath>
#include <mutex>

namespace gr::uwbstc
{

//! Gives each burst the earliest start that a radio can keep. Any thread may call it.
class timetable
{
public:
    //! \param lead seconds that a packet gets for its way to the radio
    explicit timetable(double lead) : d_lead(lead) {}

    //! The gap after a burst: a radio calls one late that starts as the last one ends.
    static double guard(double duration)
    {
        return std::min(longest_guard, guard_share * duration);
    }

    double lead() const { return d_lead; }

    double booked_until() const
    {
        const std::lock_guard lock(d_mutex);
        return d_booked_until;
    }

    //! Seconds until a burst would start, if it were booked now.
    double wait(double now) const
    {
        const std::lock_guard lock(d_mutex);
        return std::max(d_lead, free_from(now) - now);
    }

    device_time book(double now, double duration)
    {
        if (std::isnan(now) || now < 0 || now >= latest) {
            refuse("the clock gives {}, but must give seconds from 0 to {}", now, latest);
        }
        const std::lock_guard lock(d_mutex);
        const double start = std::max(free_from(now), now + d_lead);
        d_last_now = now;
        d_booked_until = start + duration;
        d_guard = guard(duration);
        return device_time{}.later(start);
    }

private:
    static constexpr double longest_guard = 1e-4;
    static constexpr double guard_share = 0.05;
    static constexpr double latest = 1e12;
    static constexpr double clock_jitter = 0.1;

    //! A clock that was set back would otherwise hold up every packet until it returns.
    double free_from(double now) const
    {
        return now < d_last_now - clock_jitter ? 0.0 : d_booked_until + d_guard;
    }

    const double d_lead;
    mutable std::mutex d_mutex;
    double d_booked_until = 0.0;
    double d_guard = 0.0;
    double d_last_now = 0.0;
};

} // namespace gr::uwbstc
