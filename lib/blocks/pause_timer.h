// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>

#include <algorithm>
#include <chrono>
#include <optional>

namespace gr::uwbstc
{

/*!
 * Tells a block that it has waited long enough for the rest of a group or burst.
 *
 * The scheduler asks a starved block's forecast() again after a set time. Only a little
 * more than that is counted for each call, so a process that was suspended does not take
 * the gap for a pause in its input.
 */
class pause_timer
{
public:
    //! \param seconds infinity for never
    pause_timer(gr::block& block, double seconds) : d_limit(seconds)
    {
        block.set_blkd_input_timer_value(seconds < 10 ? tick_ms : 25 * tick_ms);
    }

    //! Counts the time since the last call, and returns has_expired().
    bool wait()
    {
        const auto now = std::chrono::steady_clock::now();
        const std::chrono::duration<double> passed = now - d_last.value_or(now);
        d_waited += std::min(passed.count(), 2e-3 * tick_ms);
        d_last = now;
        return has_expired();
    }

    bool has_expired() const { return d_last && d_waited >= d_limit; }

    void reset()
    {
        d_last.reset();
        d_waited = 0;
    }

private:
    static constexpr unsigned tick_ms = 10;

    const double d_limit;
    double d_waited = 0;
    std::optional<std::chrono::steady_clock::time_point> d_last;
};

} // namespace gr::uwbstc
