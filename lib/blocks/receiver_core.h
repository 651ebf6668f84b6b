// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/sample_intake.h"
#include "blocks/tagged_receiver.h"

#include <gnuradio/uwbstc/fallible.h>

#include <atomic>

namespace gr::uwbstc
{

struct fallible_block : virtual public gr::block, public fallible {
};

//! The first stage of `receiver`: samples in, and bursts of symbols or of their LLRs out.
class receiver_core final : public sample_intake<fallible_block>
{
public:
    receiver_core(const receiver_settings& settings, bool is_soft, double max_wait);

    //! Data symbols of the bursts that were not detected.
    std::uint64_t lost() const { return d_lost; }
    std::uint64_t search_limit_hits() const { return d_limit_hits; }

private:
    void clear() override;
    void finish() override;
    void push(const float* const* inputs,
              int first,
              int count,
              const std::vector<gr::tag_t>& tags) override;
    int
    pull(const gr_vector_void_star& outputs, int first, int room, supply more) override;
    bool next_burst(supply more);

    const receiver_settings d_settings;
    const int d_bits; //!< LLRs of a symbol; 0 for symbols
    std::unique_ptr<tagged_receiver> d_receiver;
    const received_burst* d_burst = nullptr;
    int d_done = 0;              //!< of its symbols
    std::int64_t d_reported = 0; //!< samples at the latest status
    std::uint64_t d_lost_bursts = 0;
    std::atomic<std::uint64_t> d_lost{};
    std::atomic<std::uint64_t> d_limit_hits{};
};

} // namespace gr::uwbstc
