// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/tagged_receiver.h"

#include "blocks/guarded.h"
#include "blocks/link_tags.h"
#include "blocks/received_array.h"
#include "blocks/tag_fields.h"

namespace gr::uwbstc
{

tagged_receiver::tagged_receiver(const receiver_settings& settings,
                                 bool is_soft,
                                 bool trusts_tags,
                                 const gr::logger_ptr& logger)
    : d_settings(settings),
      d_trusts_tags(trusts_tags),
      d_core(settings, is_soft, notifier_of(logger)),
      d_tags(settings, notifier_of(logger)),
      d_channels(d_core.decoder().front().code(), settings.antennas),
      d_sender(d_core.decoder().front().timing(), logger)
{
}

void tagged_receiver::push(const float* const* inputs,
                           std::int64_t first,
                           int count,
                           const std::vector<gr::tag_t>& tags)
{
    d_sender.check(tags);
    d_tags.thin_out(d_core.synchroniser().horizon() -
                    d_core.synchroniser().model().length);
    auto tag = tags.begin();
    for (start_mark& mark : d_tags.add(tags)) {
        tag = std::find_if(tag, tags.end(), [&](const gr::tag_t& one) {
            return is_start(one) && one.offset == static_cast<std::uint64_t>(mark.sample);
        });
        if (!mark.is_continuous) {
            const burst_tag sent = checked_layout(*tag, d_settings);
            mark.codewords = (sent.training + sent.valid - 1) /
                                 d_settings.code->symbols_per_codeword() +
                             1;
        }
        mark.is_exact = mark.is_exact || d_trusts_tags;
        d_core.mark(std::move(mark));
    }
    d_core.push(inputs, first, count);
}

const received_burst* tagged_receiver::pull(supply more)
{
    std::vector<gr::tag_t> tags;
    const auto take_tags = [&](const burst_timing& timing) {
        tags = d_tags.take(timing, timing.length);
    };
    d_core.flush(more);
    const received_burst* burst =
        d_core.pull([&](const burst_timing& timing) -> const channel_knowledge& {
            take_tags(timing);
            d_channels.update(tags);
            return d_channels.knowledge();
        });
    if (!burst) {
        return nullptr;
    }
    if (tags.empty()) {
        take_tags(burst->timing);
    }
    const int step = d_settings.code->symbols_per_codeword();
    const int last = std::max(static_cast<int>(burst->symbols.size()) - 1, 0);
    d_passed.clear();
    for (gr::tag_t& tag : tags) {
        if (pmt::eq(tag.key, burst_tag::key())) {
            d_layout = burst_tag::from_pmt(tag.value);
        }
        if (!is_channel(tag) && !is_sender(tag)) {
            const std::uint64_t codeword =
                tag.offset / d_core.synchroniser().model().codeword;
            tag.offset = std::min<std::uint64_t>(
                codeword * step + take_place(tag, place_of::symbol, step), last);
            d_passed.push_back(tag);
        }
    }
    return burst;
}

received_array receive_array(const link_setup& link,
                             const std::vector<const float*>& antennas,
                             std::int64_t samples,
                             std::vector<gr::tag_t> tags,
                             bool is_soft)
{
    constexpr std::int64_t chunk = 1 << 15;
    const auto logger = std::make_shared<gr::logger>("receiver");
    logger->set_level(gr::log_level::warn);
    tagged_receiver receiver(
        receiver_of(link), is_soft, link.timing != "acquire", logger);
    tag_list all;
    all.storage() = std::move(tags);
    all.tidy();
    const int bits = is_soft ? soft_bits(receiver.core().decoder().front().code()) : 0;
    received_array result;
    for (std::int64_t done = 0; done < samples;) {
        const auto count = static_cast<int>(std::min(chunk, samples - done));
        receiver.push(antennas.data(), done, count, all.within(done, count));
        done += count;
        while (const received_burst* burst =
                   receiver.pull(done < samples ? supply::flowing : supply::ended)) {
            // Zeros stand for what a burst lacks.
            const auto append = [&](auto values, int width, auto& all_values) {
                const burst_tag& layout = receiver.layout();
                values.resize((layout.training + layout.valid) * width);
                all_values.insert(all_values.end(),
                                  values.begin() + layout.training * width,
                                  values.end());
            };
            append(burst->symbols, 1, result.symbols);
            append(burst->llrs, bits, result.llrs);
        }
    }
    receiver.core().synchroniser().check_end();
    return result;
}

pmt::pmt_t status_port()
{
    static const pmt::pmt_t port = pmt::mp("status");
    return port;
}

bool has_status_reader(gr::basic_block& block)
{
    return !pmt::is_null(block.message_subscribers(status_port()));
}

pmt::pmt_t status_value(const link_status& status)
{
    return dict_of({ { "locked", pmt::from_bool(status.is_locked) },
                     { "sample", pmt::from_uint64(status.sample) },
                     { "ebn0_db", pmt::from_double(status.ebn0_db) },
                     { "responses", responses_value(status.responses) },
                     { "response_start", pmt::from_long(status.response_start) },
                     { "response_step", pmt::from_long(status.response_step) },
                     { "llrs", pmt::init_f32vector(status.llrs.size(), status.llrs) },
                     { "clock_offset", pmt::from_double(status.clock_offset) },
                     { "bursts", pmt::from_uint64(status.bursts) },
                     { "lost_bursts", pmt::from_uint64(status.lost_bursts) },
                     { "breaks", pmt::from_uint64(status.breaks) } });
}

} // namespace gr::uwbstc
