// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/burst_tags.h"

#include "blocks/channel_tags.h"
#include "blocks/link_tags.h"
#include "support/checks.h"

namespace gr::uwbstc
{
namespace
{

constexpr std::size_t most_held = 1 << 19;
constexpr std::size_t most_outside = 1024;

std::shared_ptr<const channel_state> only_channel(const std::vector<gr::tag_t>& tags)
{
    if (std::count_if(tags.begin(), tags.end(), is_channel) != 1) {
        return nullptr;
    }
    auto channel = std::make_shared<channel_state>();
    try {
        read_channel(std::find_if(tags.begin(), tags.end(), is_channel)->value, *channel);
    } catch (const std::exception&) {
        return nullptr; // the decoder refuses it, if it needs it
    }
    return channel;
}

} // namespace

burst_tag expected_layout(const receiver_settings& settings)
{
    const int step = settings.code->symbols_per_codeword();
    return { (settings.code->training_codewords() + settings.preamble) * step,
             settings.burst * step,
             settings.burst * step };
}

burst_tag checked_layout(const gr::tag_t& tag, const receiver_settings& settings)
{
    const burst_tag sent = burst_tag::from_pmt(tag.value);
    const burst_tag own = expected_layout(settings);
    if (sent.training != own.training || sent.data != own.data) {
        const int step = settings.code->symbols_per_codeword();
        refuse("the decoder's burst is {} codewords after {} of training, but the "
               "transmitter's is {} after {}: give both the same burst and code, and the "
               "same preamble",
               settings.burst,
               own.training / step,
               sent.data / step,
               sent.training / step);
    }
    return sent;
}

burst_tags::burst_tags(receiver_settings settings, notifier notify)
    : d_settings(std::move(settings)), d_notify(std::move(notify))
{
}

std::vector<start_mark> burst_tags::add(const std::vector<gr::tag_t>& tags)
{
    std::vector<start_mark> marks;
    for (auto tag = tags.begin(); tag != tags.end(); ++tag) {
        const auto offset = static_cast<std::int64_t>(tag->offset);
        if (is_start(*tag) && (marks.empty() || marks.back().sample != offset)) {
            const auto [first, last] = std::equal_range(
                tags.begin(), tags.end(), *tag, gr::tag_t::offset_compare);
            start_mark& mark = marks.emplace_back();
            mark.sample = d_starts.emplace_back(offset);
            mark.is_continuous = pmt::eq(tag->key, origin_key());
            mark.is_exact = std::count_if(first, last, is_channel) > 1;
            mark.channel = only_channel({ first, last });
        }
        if (d_tags.size() < most_held || is_start(*tag) || is_channel(*tag)) {
            d_tags.push_back(*tag);
        } else if (d_warning.is_due()) {
            d_notify(
                severity::warning,
                fmt::format("dropping tags: over {} wait for their bursts to be found",
                            most_held));
        }
    }
    return marks;
}

std::vector<gr::tag_t> burst_tags::take(const burst_timing& burst, std::int64_t until)
{
    std::vector<gr::tag_t> taken;
    if (std::exchange(d_current, burst.start) != burst.start ||
        (burst.is_marked() && !d_starts.empty() &&
         d_starts.front() == burst.mark.sample)) {
        if (burst.is_marked()) {
            d_starts.pop_front();
        } else {
            taken.push_back(
                make_tag(burst_tag::key(), expected_layout(d_settings).to_pmt()));
            taken.back().offset = 0;
            taken.back().srcid = found_srcid();
        }
    }
    const std::int64_t origin = burst.is_marked() ? burst.mark.sample : burst.start;
    const std::int64_t end =
        std::min(origin + until, d_starts.empty() ? INT64_MAX : d_starts.front());
    for (; !d_tags.empty() && static_cast<std::int64_t>(d_tags.front().offset) < end;
         d_tags.pop_front()) {
        const std::int64_t place =
            static_cast<std::int64_t>(d_tags.front().offset) - origin;
        // A channel holds only from the start that it was tagged for.
        if (!is_channel(d_tags.front()) || (burst.is_marked() && place >= 0)) {
            taken.push_back(d_tags.front());
            taken.back().offset = std::max<std::int64_t>(place, 0);
        }
    }
    return taken;
}

void burst_tags::thin_out(std::int64_t before)
{
    while (d_tags.size() > most_outside &&
           static_cast<std::int64_t>(d_tags[most_outside].offset) < before) {
        d_tags.pop_front();
    }
}

} // namespace gr::uwbstc
