// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/burst_cutter.h"

#include "acquisition/first_pulse.h"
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
    const auto is_over = [this] {
        d_end = d_starts.empty() ? d_end : std::min(d_end, d_starts.front() + d_lag);
        return d_next >= d_end;
    };
    while (is_over()) {
        if (!check_moved_tag(samples, more)) {
            return 0;
        }
        if (!is_over()) {
            break;
        }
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

bool burst_cutter::lacks_head(const sample_span& samples, supply more) const
{
    return samples.end < d_starts.front() + d_finder.shape().head &&
           more == supply::flowing;
}

bool burst_cutter::measure_lag(const sample_span& samples, supply more)
{
    // Several channels meet at a relay's destination, and relays follow no lag.
    if (d_starts.empty() || d_lag_attempts == 0 || d_code.relays() > 0) {
        return true;
    }
    if (lacks_head(samples, more)) {
        return false;
    }
    const std::optional<int> lag = find_lag(samples, 0);
    d_lag = d_filter_lag = lag.value_or(0);
    d_lag_attempts = lag ? 0 : d_lag_attempts - 1;
    return true;
}

bool burst_cutter::check_moved_tag(const sample_span& samples, supply more)
{
    if (d_starts.empty() || d_is_checked || !d_is_tagged || d_is_continuous ||
        d_lag_attempts > 0 || d_grid_attempts == 0) {
        return true;
    }
    constexpr int tolerance = 2;
    const std::int64_t on_grid = d_grid - d_starts.front();
    const std::int64_t miss = std::abs(on_grid - d_filter_lag);
    const int period = d_finder.shape().period;
    int lag = d_filter_lag;
    // Stream to Vector rounds the tags, while the samples stay where they were.
    if (miss > 2 * tolerance && miss < 3 * period / 4) {
        if (lacks_head(samples, more)) {
            return false;
        }
        // A drifting clock or lost samples leave the burst at its tag. The lag that is
        // tried first wins any doubt, so it must not be that of the grid.
        const int first = on_grid > lag ? lag : static_cast<int>(on_grid) - period / 16;
        if (const std::optional<int> found = find_lag(samples, first)) {
            const std::int64_t error = std::abs(*found - on_grid);
            d_rounds_tags =
                *found != first &&
                (error <= tolerance || (d_rounds_tags && error < std::abs(*found - lag)));
        }
        d_grid_attempts = d_rounds_tags ? 8 : d_grid_attempts - 1;
        lag = d_rounds_tags ? static_cast<int>(on_grid) : lag;
    }
    d_lag = lag;
    d_end = d_grid;
    return d_is_checked = true;
}

std::optional<int> burst_cutter::find_lag(const sample_span& all, int first) const
{
    const std::int64_t tag = d_starts.front();
    const sample_span samples = all.until(tag + d_finder.shape().head);
    channel_state channel;
    int channels = 0;
    for (const gr::tag_t& other : d_tags) {
        if (is_channel(other) && static_cast<std::int64_t>(other.offset) == tag) {
            read_channel(other.value, channel);
            ++channels;
        }
    }
    if (channels > 1) {
        return 0;
    }
    burst_shape shape = d_finder.shape();
    if (d_is_continuous) {
        shape.training_cells = 0;
        shape.training_share = 0;
    }
    const std::optional<int> lag =
        lag_behind_tag(shape, samples, tag + first, channels ? &channel : nullptr);
    if (channels == 1 && d_bursts == 0) {
        if (const auto start =
                find_later_start(shape, samples, tag + lag.value_or(0), channel)) {
            return static_cast<int>(*start - tag);
        }
    }
    return lag ? std::optional(first + *lag) : std::nullopt;
}

void burst_cutter::begin(std::int64_t start)
{
    if (2 * start < -static_cast<std::int64_t>(d_finder.shape().pulse.size())) {
        d_logger->warn(
            "the first burst lacks its first {:d} samples, so it may have errors",
            -start);
    }
    d_next = start;
    d_end = d_grid = start + d_finder.shape().length;
    d_is_checked = false;
    ++d_bursts;
}

void burst_cutter::warn_of_search(std::int64_t start)
{
    if (d_bursts == 0 && start >= d_finder.shape().length) {
        d_logger->info("passed over the first {:d} samples, which could hold {:d} "
                       "bursts: if any were sent there, they were too weak and are lost",
                       start,
                       start / d_finder.shape().length);
    }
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
