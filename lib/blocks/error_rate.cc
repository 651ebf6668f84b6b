// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/guarded.h"
#include "blocks/ports.h"
#include "support/checks.h"

#include <gnuradio/uwbstc/error_rate.h>

#include <algorithm>
#include <cmath>
#include <deque>
#include <mutex>
#include <vector>

namespace gr::uwbstc
{
namespace
{

//! Counts errors, in total and among the latest symbols.
class error_counter
{
public:
    explicit error_counter(int memory) : d_latest(memory) {}

    //! Returns the rate over the memory.
    float add(bool is_error)
    {
        errors += is_error ? 1 : 0;
        d_remembered += is_error ? 1 : 0;
        std::uint64_t span = ++symbols;
        if (!d_latest.empty()) {
            auto oldest = d_latest[(symbols - 1) % d_latest.size()];
            d_remembered -= oldest ? 1 : 0;
            oldest = is_error;
            span = std::min<std::uint64_t>(span, d_latest.size());
        }
        return static_cast<float>(static_cast<double>(d_remembered) /
                                  static_cast<double>(span));
    }

    std::uint64_t symbols = 0;
    std::uint64_t errors = 0;

private:
    std::vector<bool> d_latest;
    std::uint64_t d_remembered = 0;
};

class error_rate_impl final : public restartable<error_rate>
{
public:
    explicit error_rate_impl(int memory)
        : gr::block(
              "error_rate", ports<int>(2), gr::io_signature::make(0, 1, sizeof(float))),
          d_memory(checked_count("memory", memory, 0, 1 << 26)),
          d_counter(d_memory)
    {
        set_tag_propagation_policy(TPP_DONT);
    }

    std::uint64_t symbols() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_counter.symbols;
    }

    std::uint64_t errors() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_counter.errors;
    }

    void reset() override
    {
        const std::lock_guard lock(d_mutex);
        d_counter = error_counter(d_memory);
    }

    void forecast(int /*noutput_items*/, gr_vector_int& required) override
    {
        const bool can_store =
            storable(items_waiting(*this, 0)) > 0 && !writer_is_done(*this, 1);
        required[0] = can_store ? 2 : 1;
        required[1] = can_store || has_nothing_to_compare() ? 0 : 1;
    }

    int general_work(int noutput_items,
                     gr_vector_int& available,
                     gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        const auto* sent = static_cast<const int*>(inputs[0]);
        const auto* received = static_cast<const int*>(inputs[1]);
        auto* rates = outputs.empty() ? nullptr : static_cast<float*>(outputs[0]);
        if (rates && has_nothing_to_compare()) {
            // A number sink that gets nothing shows 0.
            rates[0] = NAN;
            return 1;
        }
        int taken = storable(available[0]);
        d_stored.insert(d_stored.end(), sent, sent + taken);

        const std::lock_guard lock(d_mutex);
        int count = 0;
        for (; count < std::min(noutput_items, available[1]); ++count) {
            if (d_stored.empty()) {
                if (taken == available[0]) {
                    break;
                }
                d_stored.push_back(sent[taken++]);
            }
            const float rate = d_counter.add(d_stored.front() != received[count]);
            d_stored.pop_front();
            if (rates) {
                rates[count] = rate;
            }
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
    void restart() override { d_stored.clear(); }

    //! Whether the received stream has ended empty, and the output has yet to say so.
    bool has_nothing_to_compare()
    {
        return connected_outputs(*this) > 0 && nitems_written(0) == 0 &&
               input_has_ended(*this, 1, 0);
    }

    //! One symbol stays in the input until it is compared, since the scheduler ends a
    //! sink as soon as any input has run dry.
    int storable(int available) const
    {
        constexpr int most_stored = 1 << 23; // above two of the longest bursts
        return std::clamp(
            available - 1, 0, most_stored - static_cast<int>(d_stored.size()));
    }

    const int d_memory;
    mutable std::mutex d_mutex;
    error_counter d_counter;
    std::deque<int> d_stored;
};

} // namespace

error_rate::sptr error_rate::make(int memory)
{
    return gnuradio::make_block_sptr<error_rate_impl>(memory);
}

} // namespace gr::uwbstc
