// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/guarded.h"
#include "blocks/pause_timer.h"
#include "blocks/ports.h"
#include "simulation/stream_comparator.h"
#include "support/checks.h"

#include <gnuradio/uwbstc/error_rate.h>

#include <algorithm>
#include <cmath>
#include <mutex>

namespace gr::uwbstc
{
namespace
{

class error_rate_impl final : public restartable<error_rate>
{
public:
    error_rate_impl(int memory, double max_wait)
        : gr::block(
              "error_rate", ports<int>(2), gr::io_signature::make(0, 1, sizeof(float))),
          d_comparator(checked_count("memory", memory, 0, 1 << 26)),
          d_pause(*this, checked_real("max_wait", max_wait, 0.01, INFINITY))
    {
        set_tag_propagation_policy(TPP_DONT);
    }

    std::uint64_t symbols() const override { return read(&error_tally::symbols); }
    std::uint64_t errors() const override { return read(&error_tally::errors); }
    std::uint64_t lost() const override { return read(&error_tally::lost); }

    void reset() override
    {
        const std::lock_guard lock(d_mutex);
        d_comparator.reset_tally();
    }

    void forecast(int /*noutput_items*/, gr_vector_int& required) override
    {
        const bool can_store =
            storable(items_waiting(*this, 0)) > 0 && !writer_is_done(*this, 1);
        const bool is_silent = must_tell_of_silence();
        required[0] = is_silent ? 0 : can_store ? 2 : 1;
        required[1] = is_silent || can_store ? 0 : 1;
    }

    int general_work(int noutput_items,
                     gr_vector_int& available,
                     gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        const auto* sent = static_cast<const int*>(inputs[0]);
        const auto* received = static_cast<const int*>(inputs[1]);
        auto* rates = outputs.empty() ? nullptr : static_cast<float*>(outputs[0]);
        if (rates && must_tell_of_silence()) {
            // A number sink shows NaN as 0, and takes its items in up to sixteens.
            const int ones = std::min(noutput_items, 32);
            std::fill_n(rates, ones, 1.0F);
            d_pause.reset();
            return ones;
        }
        const std::lock_guard lock(d_mutex);
        int taken = storable(available[0]);
        d_comparator.add_sent(sent, taken);
        int count = 0;
        for (; count < std::min(noutput_items, available[1]); ++count) {
            if (d_comparator.waiting() == 0) {
                if (taken == available[0]) {
                    break;
                }
                d_comparator.add_sent(sent + taken++, 1);
            }
            report_slip(d_comparator.compare(received[count]));
            if (rates) {
                rates[count] = d_comparator.tally().rate();
            }
        }
        if (count > 0) {
            d_pause.reset();
        }
        consume(0, taken);
        consume(1, count);
        return count;
    }

    bool stop() override
    {
        if (input_has_ended(*this, 1, 0) && nitems_read(1) == 0 &&
            items_waiting(*this, 0) > 0) {
            d_logger->warn("no symbol was received, so there is no error rate");
        }
        return true;
    }

private:
    void restart() override
    {
        d_comparator.restart();
        d_pause.reset();
    }

    std::uint64_t read(std::uint64_t error_tally::* count) const
    {
        const std::lock_guard lock(d_mutex);
        return d_comparator.tally().*count;
    }

    //! Whether the received stream has paused for too long, or has ended empty.
    bool must_tell_of_silence()
    {
        if (connected_outputs(*this) == 0 || items_waiting(*this, 1) > 0) {
            return false;
        }
        return input_has_ended(*this, 1, 0) ? nitems_written(0) == 0 : d_pause.wait();
    }

    void report_slip(std::int64_t shift)
    {
        if (shift == 0 || !d_warning.is_due()) {
            return;
        }
        if (shift > 0) {
            d_logger->warn("{:d} sent symbols never arrived, and count as errors", shift);
        } else {
            d_logger->warn("{:d} received symbols were never sent", -shift);
        }
    }

    //! One symbol stays in the input until it is compared, since the scheduler ends a
    //! sink as soon as any input has run dry.
    int storable(int available) const
    {
        constexpr int most_stored = 1 << 23; // above two of the longest bursts
        return std::clamp(available - 1,
                          0,
                          most_stored - static_cast<int>(std::min<std::int64_t>(
                                            d_comparator.waiting(), most_stored)));
    }

    mutable std::mutex d_mutex; //!< for the comparator's tally
    stream_comparator d_comparator;
    pause_timer d_pause;
    repeated_warning d_warning;
};

} // namespace

error_rate::sptr error_rate::make(int memory, double max_wait)
{
    return gnuradio::make_block_sptr<error_rate_impl>(memory, max_wait);
}

} // namespace gr::uwbstc
