// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/receiver_core.h"

namespace gr::uwbstc
{

receiver_core::receiver_core(const receiver_settings& settings,
                             bool is_soft,
                             double max_wait)
    : gr::block("receiver",
                ports<float>(settings.antennas),
                is_soft ? ports<float>(1, soft_bits(*code_base::of(settings.code)))
                        : ports<int>()),
      sample_intake(max_wait),
      d_settings(settings),
      d_bits(is_soft ? soft_bits(*code_base::of(settings.code)) : 0)
{
    message_port_register_out(status_port());
    reserve_output(*this);
    clear();
}

void receiver_core::clear()
{
    d_receiver =
        std::make_unique<tagged_receiver>(d_settings, d_bits > 0, false, d_logger);
    if (has_status_reader(*this)) {
        d_receiver->core().enable_status();
    }
    d_burst = nullptr;
    d_reported = 0;
    d_lost_bursts = 0;
}

void receiver_core::finish() { d_receiver->core().synchroniser().check_end(); }

void receiver_core::push(const float* const* inputs,
                         int first,
                         int count,
                         const std::vector<gr::tag_t>& tags)
{
    d_receiver->push(inputs, first, count, tags);
}

bool receiver_core::next_burst(supply more)
{
    stream_receiver& core = d_receiver->core();
    d_burst = d_receiver->pull(more);
    d_done = 0;
    const std::uint64_t lost =
        core.lost_bursts() - std::exchange(d_lost_bursts, core.lost_bursts());
    d_lost += lost * expected_layout(d_settings).data;
    d_limit_hits =
        std::max<std::uint64_t>(d_limit_hits, core.decoder().search_limit_hits());

    const std::int64_t silence =
        std::max<std::int64_t>(2 * core.synchroniser().model().length, 1 << 20);
    if (d_burst || lost > 0 || core.searched() - d_reported >= silence) {
        d_reported =
            d_burst ? d_burst->timing.start + d_burst->timing.length : core.searched();
        if (has_status_reader(*this)) {
            message_port_pub(status_port(), status_value(core.status()));
        }
    }
    return d_burst != nullptr;
}

int receiver_core::pull(const gr_vector_void_star& outputs,
                        int first,
                        int room,
                        supply more)
{
    // A burst without any symbol still needs an item for its tag, so that it is counted.
    const auto size = [this] {
        return std::max(static_cast<int>(d_burst->symbols.size()), 1);
    };
    if ((!d_burst || d_done == size()) && !next_burst(more)) {
        return 0;
    }
    const int count = std::min(room, size() - d_done);
    const auto write = [&](const auto& values, auto* out, int width) {
        std::fill_n(out + first * width, width, 0);
        std::copy_n(values.begin() + d_done * width,
                    values.empty() ? 0 : count * width,
                    out + first * width);
    };
    if (d_bits > 0) {
        write(d_burst->llrs, static_cast<float*>(outputs[0]), d_bits);
    } else {
        write(d_burst->symbols, static_cast<int*>(outputs[0]), 1);
    }
    for (const gr::tag_t& tag : d_receiver->tags()) {
        if (const auto place = static_cast<int>(tag.offset) - d_done;
            place >= 0 && place < count) {
            put_tag(tag, first + place);
        }
    }
    d_done += count;
    return count;
}

} // namespace gr::uwbstc
