// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/pause_timer.h"

#include <gnuradio/blocks/copy.h>

#include <gmock/gmock.h>

namespace gr::uwbstc::test::pauses
{

class pause_timer_test : public testing::Test
{
protected:
    //! Plays the scheduler on a made-up clock, and returns when the timer expires.
    double expiry(pause_timer& timer, double now, double lateness = 0)
    {
        for (calls = 1; !timer.wait_at(now); ++calls) {
            now += 1e-3 * block->blkd_input_timer_value() + lateness;
        }
        return now;
    }

    const gr::block_sptr block = gr::blocks::copy::make(1);
    const unsigned usual_interval = block->blkd_input_timer_value();
    int calls = 0;
};

TEST_F(pause_timer_test, lasts_what_it_says)
{
    for (const double max_wait : { 0.0, 1e-4, 0.003, 0.1, 1.0, 9.99, 10.0, 3600.0 }) {
        pause_timer timer(*block, max_wait);
        for (const double start : { 0.0, 8192.0 }) {
            const double lasted = expiry(timer, start) - start;
            EXPECT_GE(lasted, max_wait - 1e-9);
            EXPECT_LE(lasted, max_wait + 1.1e-3);
            EXPECT_LE(calls, 14 + 4 * max_wait);
            EXPECT_TRUE(timer.has_expired());
            timer.reset();
            EXPECT_FALSE(timer.has_expired());
            EXPECT_EQ(block->blkd_input_timer_value(), usual_interval);
        }
    }
}

TEST_F(pause_timer_test, a_busy_machine_does_not_multiply_the_wait)
{
    pause_timer timer(*block, 10);
    EXPECT_NEAR(expiry(timer, 0, 0.3), 10.4, 0.4);
}

TEST_F(pause_timer_test, a_suspension_is_no_pause)
{
    pause_timer timer(*block, 0.1);
    timer.wait_at(0);
    EXPECT_NEAR(expiry(timer, 5), 5.1, 2e-3);
}

TEST_F(pause_timer_test, infinity_neither_expires_nor_polls)
{
    pause_timer timer(*block, INFINITY);
    EXPECT_FALSE(timer.wait());
    EXPECT_FALSE(timer.wait_at(0));
    EXPECT_FALSE(timer.wait_at(1e300));
    EXPECT_EQ(block->blkd_input_timer_value(), usual_interval);
}

TEST_F(pause_timer_test, refuses_a_negative_wait_and_nan)
{
    for (const double max_wait : { -1.0, std::nan("") }) {
        EXPECT_THAT([&] { pause_timer(*block, max_wait).reset(); },
                    testing::ThrowsMessage<std::invalid_argument>(
                        testing::HasSubstr("max_wait")));
    }
}

} // namespace gr::uwbstc::test::pauses
