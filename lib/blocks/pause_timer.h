// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/checks.h"

#include <gnuradio/block.h>

#include <algorithm>
#include <chrono>
#include <cmath>

namespace gr::uwbstc
{

/*!
 * Tells a block that it has waited long enough for the rest of a group or burst.
 *
 * The wait runs from the first wait() after a reset(). Call that in forecast(): it sets
 * the time after which the scheduler asks a starved block again.
 *
 * If the process was suspended, so were the blocks upstream. They then get up to 0.1 s
 * to catch up, once in a wait, so that the gap does not pass for a pause in the input.
 */
class pause_timer
{
public:
    //! \param max_wait seconds; infinity for never
    pause_timer(gr::block& block, double max_wait)
        : d_block(block), d_limit(checked_real("max_wait", max_wait, 0, INFINITY))
    {
    }

    //! Starts or continues the wait, and returns has_expired().
    bool wait()
    {
        if (std::isinf(d_limit)) {
            return false;
        }
        const auto now = std::chrono::steady_clock::now().time_since_epoch();
        return wait_at(std::chrono::duration<double>(now).count());
    }

    //! wait(), at a time in seconds on the caller's clock.
    bool wait_at(double now)
    {
        const double caught_up = now + std::min(d_limit, catch_up);
        if (!d_is_waiting) {
            d_is_waiting = d_may_extend = true;
            d_deadline = now + d_limit;
        } else if (d_may_extend && now > d_next_call + tick && caught_up > d_deadline) {
            d_may_extend = false;
            d_deadline = caught_up;
        }
        const double left = d_deadline - now;
        d_has_expired = d_has_expired || left <= 0;
        // Short steps near the end, where a suspension must be noticed.
        const double step = d_has_expired
                                ? idle
                                : std::min(left, std::clamp(left - catch_up, tick, idle));
        d_next_call = now + step;
        ask_again_in(step);
        return d_has_expired;
    }

    //! As of the last wait().
    bool has_expired() const { return d_has_expired; }

    void reset()
    {
        d_is_waiting = d_has_expired = false;
        ask_again_in(idle);
    }

private:
    static constexpr double tick = 0.01;
    static constexpr double catch_up = 0.1;
    static constexpr double idle = 0.25; //!< GNU Radio's own interval

    void ask_again_in(double seconds)
    {
        d_block.set_blkd_input_timer_value(
            static_cast<unsigned>(std::ceil(1e3 * seconds)));
    }

    gr::block& d_block;
    const double d_limit;
    double d_deadline = 0;
    double d_next_call = 0; //!< when the scheduler should ask again
    bool d_is_waiting = false;
    bool d_may_extend = false;
    bool d_has_expired = false;
};

} // namespace gr::uwbstc
