// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/regrouping_block.h"
#include "support/checks.h"

#include <gnuradio/uwbstc/burst_deframer.h>
#include <gnuradio/uwbstc/burst_tag.h>

namespace gr::uwbstc
{
namespace
{

template <class Value>
class burst_deframer_impl final : public regrouping_block<burst_deframer, Value, Value>
{
public:
    //! \param width values for each symbol
    explicit burst_deframer_impl(int width)
        : gr::block("burst_deframer", ports<Value>(1, width), ports<Value>()),
          d_zeros(width)
    {
    }

    std::uint64_t lost() const override { return d_lost; }

private:
    //! A delay in front of the first burst, or a gap between two, may be this long.
    static constexpr int most_outside = 4096;

    void take(const Value* symbol) override
    {
        const std::int64_t index = d_position++ - d_layout.training;
        if (index >= 0 && index < d_layout.valid) {
            this->emit(symbol, d_zeros.size());
        } else if (index - d_layout.data == most_outside) {
            require_a_burst();
            this->d_logger->warn("dropping over {:d} symbols that lie outside any burst",
                                 most_outside);
        }
    }

    void take_tag(const gr::tag_t& tag) override
    {
        if (!pmt::eq(tag.key, burst_tag::key())) {
            this->emit_tag(tag);
            return;
        }
        // Later bytes and packets stay in their places.
        for (int missing = count_missing("zeros stand for them"); missing > 0;
             --missing) {
            this->emit(d_zeros.data(), d_zeros.size());
        }
        d_layout = burst_tag::from_pmt(tag.value);
        d_position = 0;
    }

    void finish() override
    {
        if (d_position > 0) {
            require_a_burst();
        }
        count_missing("the stream ends there");
    }

    void require_a_burst() const
    {
        if (d_layout.data == 0) {
            refuse("{} symbols lie outside any burst, as no 'burst' tag has come: it is "
                   "written by burst_framer, and by burst_sync where the tags were lost",
                   d_position);
        }
    }

    int count_missing(const char* outcome)
    {
        const auto missing = static_cast<int>(std::clamp<std::int64_t>(
            d_layout.training + d_layout.valid - d_position, 0, d_layout.valid));
        d_lost += missing;
        if (missing > 0 && d_warning.is_due()) {
            this->d_logger->warn("a burst lacks the samples of its last {:d} symbols, "
                                 "and {:s}: {:d} symbols are lost so far",
                                 missing,
                                 outcome,
                                 d_lost.load());
        }
        return missing;
    }

    void clear() override
    {
        d_layout = {};
        d_position = 0;
    }

    const std::vector<Value> d_zeros;
    burst_tag d_layout;
    std::int64_t d_position = 0; //!< from the start of the latest burst
    std::atomic<std::uint64_t> d_lost{};
    repeated_warning d_warning;
};

} // namespace

burst_deframer::sptr burst_deframer::make(int soft_bits)
{
    if (checked_count("soft_bits", soft_bits, 0, 32) > 0) {
        return gnuradio::make_block_sptr<burst_deframer_impl<float>>(soft_bits);
    }
    return gnuradio::make_block_sptr<burst_deframer_impl<int>>(1);
}

} // namespace gr::uwbstc
