// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/burst_cutter.h"

#include "blocks/channel_tags.h"
#include "blocks/link_tags.h"
#include "support/checks.h"

#include <gnuradio/uwbstc/burst_tag.h>

#include <limits>
#include <utility>

namespace gr::uwbstc
{
namespace
{

constexpr const char* no_burst_advice =
    "the signal may be too weak, or the transmitter has another code, waveform or burst";

} // namespace

burst_cutter::burst_cutter(const front_end& front,
                           int burst,
                           double clock_ppm,
                           gr::logger_ptr logger)
    : d_code(front.code()),
      d_burst(burst),
      d_logger(std::move(logger)),
      d_finder({ front, burst }, clock_ppm),
      d_store(front.antennas())
{
}

void burst_cutter::push(const gr_vector_const_void_star& inputs,
                        int first,
                        int count,
                        const std::vector<gr::tag_t>& tags)
{
    std::int64_t needed =
        d_next < d_end ? d_next : d_store.end() - d_finder.shape().period;
    needed = std::min(needed, d_finder.horizon());
    if (!d_starts.empty()) {
        needed = std::min(needed, d_starts.front() - d_finder.shape().period);
    }
    d_store.release(needed - d_finder.shape().period);
    if (d_bursts == 0 && d_starts.empty() && d_store.end() > d_finder.shape().head / 8) {
        d_store.reserve(2 * d_finder.look_ahead());
    }
    for (int antenna = 0; antenna < d_finder.shape().antennas; ++antenna) {
        d_store.append(
            antenna, static_cast<const float*>(inputs[antenna]) + first, count);
    }
    for (const gr::tag_t& tag : tags) {
        const auto offset = static_cast<std::int64_t>(tag.offset);
        if (is_start(tag) && (d_starts.empty() || d_starts.back() != offset)) {
            d_starts.push_back(offset);
            d_is_continuous = pmt::eq(tag.key, origin_key());
        }
        d_tags.push_back(tag);
    }
}

int burst_cutter::pull(const gr_vector_void_star& outputs,
                       int first,
                       int room,
                       supply more,
                       std::vector<gr::tag_t>& tags)
{
    const sample_span samples = d_store.span();
    while (
        d_next >=
        (d_end = d_starts.empty() ? d_end : std::min(d_end, d_starts.front() + d_lag))) {
        if (!measure_lag(samples, more) ||
            !(begin_found_burst(samples, more) || begin_tagged_burst())) {
            return 0;
        }
    }
    const auto count = static_cast<int>(
        std::clamp<std::int64_t>(std::min(d_end, samples.end) - d_next, 0, room));
    if (count == 0) {
        return 0;
    }
    for (int antenna = 0; antenna < d_finder.shape().antennas; ++antenna) {
        samples.copy(
            antenna, d_next, count, static_cast<float*>(outputs[antenna]) + first);
    }
    if (std::exchange(d_needs_tag, false)) {
        const int step = d_code.symbols_per_codeword();
        const burst_tag layout{ d_code.training_codewords() * step,
                                d_burst * step,
                                d_burst * step };
        tags.push_back(make_tag(burst_tag::key(), layout.to_pmt()));
        tags.back().offset = first;
    }
    for (; !d_tags.empty(); d_tags.pop_front()) {
        gr::tag_t& tag = d_tags.front();
        const std::int64_t place = static_cast<std::int64_t>(tag.offset) + d_lag - d_next;
        if (place >= count) {
            break;
        }
        // A channel holds only from the start that it was tagged for.
        if (!is_channel(tag) || (d_is_tagged && place >= 0)) {
            tag.offset = first + std::max<std::int64_t>(place, 0);
            tags.push_back(tag);
        }
    }
    d_next += count;
    return count;
}

bool burst_cutter::begin_found_burst(const sample_span& samples, supply more)
{
    if (d_starts.empty() && d_is_tagged && !d_finder.can_search()) {
        return false;
    }
    const auto start = d_starts.empty()
                           ? d_finder.next(samples, more)
                           : d_finder.next_before(samples, d_starts.front() + d_lag);
    if (std::exchange(d_cut_bursts, d_finder.cut_bursts()) != d_finder.cut_bursts()) {
        d_logger->warn("the signal begins inside a burst, whose data are lost");
    }
    if (!start) {
        if (d_bursts == 0 && d_finder.horizon() > 64 * d_finder.shape().length &&
            !std::exchange(d_has_waited, true)) {
            d_logger->warn(
                "found no burst in {:d} samples: {:s}", samples.end, no_burst_advice);
        }
        return false;
    }
    warn_of_search(*start);
    begin(*start);
    d_is_tagged = false;
    d_needs_tag = true;
    return true;
}

bool burst_cutter::begin_tagged_burst()
{
    if (d_starts.empty()) {
        return false;
    }
    begin(d_starts.front() + d_lag);
    d_starts.pop_front();
    if (d_is_continuous) {
        d_end = std::numeric_limits<std::int64_t>::max() / 2;
    }
    d_is_tagged = true;
    d_needs_tag = false;
    d_finder.restart_at(d_end);
    return true;
}

bool burst_cutter::measure_lag(const sample_span& all, supply more)
{
    // Several channels meet at a relay's destination, and relays follow no lag.
    if (d_starts.empty() || d_lag_attempts == 0 || d_code.relays() > 0) {
        return true;
    }
    const std::int64_t tag = d_starts.front();
    const sample_span samples = all.until(tag + d_finder.shape().head);
    if (samples.end < tag + d_finder.shape().head && more == supply::flowing) {
        return false;
    }
    channel_state channel;
    int channels = 0;
    for (const gr::tag_t& other : d_tags) {
        if (is_channel(other) && static_cast<std::int64_t>(other.offset) == tag) {
            read_channel(other.value, channel);
            ++channels;
        }
    }
    burst_shape shape = d_finder.shape();
    if (d_is_continuous) {
        shape.training_cells = 0;
        shape.training_share = 0;
    }
    const std::optional<int> lag =
        channels > 1 ? 0
                     : lag_behind_tag(shape, samples, tag, channels ? &channel : nullptr);
    d_lag = lag.value_or(0);
    d_lag_attempts = lag ? 0 : d_lag_attempts - 1;
    return true;
}

void burst_cutter::begin(std::int64_t start)
{
    if (2 * start < -static_cast<std::int64_t>(d_finder.shape().pulse.size())) {
        d_logger->warn(
            "the first burst lacks its first {:d} samples, so it may have errors",
            -start);
    }
    d_next = start;
    d_end = start + d_finder.shape().length;
    ++d_bursts;
}

void burst_cutter::warn_of_search(std::int64_t start)
{
    if (!std::exchange(d_has_searched, true)) {
        if (d_finder.can_search()) {
            d_logger->info(
                "found a burst without a tag at sample {:d}: the padding of such "
                "bursts comes out as data",
                start);
        } else {
            d_logger->warn("{:s} has no training by which to find a burst without a tag: "
                           "taking the first sample for the start of one",
                           d_code.description());
        }
    }
    if (std::exchange(d_breaks, d_finder.breaks()) != d_finder.breaks() &&
        d_warning.is_due()) {
        d_logger->warn(
            "lost the bursts, and found them again at sample {:d}: data may be "
            "missing or wrong before it. If this repeats, {:s}",
            start,
            no_burst_advice);
    }
}

void burst_cutter::finish() const
{
    if (d_bursts == 0 && d_store.end() > 0) {
        refuse("found no burst in {} samples without 'burst' tags: {}",
               d_store.end(),
               no_burst_advice);
    }
}

} // namespace gr::uwbstc
