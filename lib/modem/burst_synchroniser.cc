// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/burst_synchroniser.h"

#include "support/checks.h"

namespace gr::uwbstc
{
namespace
{

constexpr std::int64_t endless = INT64_MAX / 4;

//! A stream without known codewords is timed by this many, or by a burst if that is less.
burst_model stream_model(const front_end& front, int burst)
{
    return { front, std::min(burst, 32), 0, 0, false };
}

} // namespace

burst_synchroniser::burst_synchroniser(const receiver_settings& settings,
                                       sample_source& source,
                                       notifier notify)
    : d_source(source),
      d_notify(std::move(notify)),
      d_follows_drift(settings.clock_ppm > 0),
      d_has_relays(code_base::of(settings.code)->relays() > 0),
      d_model(settings.front().without_margin(),
              settings.burst,
              settings.preamble,
              settings.clock_ppm),
      d_stream_model(stream_model(settings.front().without_margin(), settings.burst)),
      d_tracker(d_model, source, d_notify),
      d_lag(d_tracker, d_stream_model, source),
      d_reader(d_model.most_slope)
{
}

void burst_synchroniser::mark(start_mark start)
{
    // Several channels meet at a relay's destination, and relays follow no lag.
    start.is_exact = start.is_exact || d_has_relays;
    d_marks.push_back(std::move(start));
}

std::optional<burst_timing> burst_synchroniser::next(supply more)
{
    std::optional<std::int64_t> boundary;
    if (!d_marks.empty()) {
        boundary = d_marks.front().sample + std::min<std::int64_t>(d_lag.lag(), 0);
    }
    std::optional<burst_timing> burst = d_tracker.next(boundary, more);
    if (burst) {
        d_grid.reset();
    } else if (d_tracker.has_reached()) {
        burst = next_marked(more);
    }
    if (!burst) {
        return std::nullopt;
    }
    ++d_bursts;
    burst->slope = d_follows_drift ? 0 : burst->slope;
    if (2 * burst->start < -static_cast<std::int64_t>(d_model.pulse.size()) &&
        burst->is_marked()) {
        d_notify(severity::warning,
                 fmt::format(
                     "the first burst lacks its first {} samples, so it may have errors",
                     -burst->start));
    }
    return burst;
}

std::optional<burst_timing> burst_synchroniser::next_marked(supply more)
{
    const start_mark& mark = d_marks.front();
    if (!d_lag.update(d_marks, more)) {
        return std::nullopt;
    }
    burst_timing burst;
    if (mark.is_exact || mark.is_continuous) {
        burst.start = d_lag.start_of(mark, d_grid);
    } else {
        const std::int64_t needed = mark.sample + d_lag.lag() + d_model.span;
        if (d_source.end() < needed && more == supply::flowing) {
            return std::nullopt;
        }
        d_tracker.filter().set_limit(needed);
        const std::int64_t start = d_lag.start_of(mark, d_grid);
        d_tracker.observe_known(start, !d_follows_drift);
        d_tracker.filter().set_limit(INT64_MAX);
        burst = d_tracker.timing_at(start);
    }
    burst.mark = mark;
    burst.length = mark.is_continuous ? endless : d_model.length;
    d_marks.pop_front();

    // Crystals differ by well under twice what is followed.
    const double allowed =
        2 + 2 * d_model.most_slope * static_cast<double>(d_model.length);
    const std::int64_t slip = burst.start - d_grid.value_or(burst.start);
    if (static_cast<double>(-slip) > allowed && d_slip_warning.is_due()) {
        d_notify(severity::warning, off_grid_warning(burst.mark.sample, slip));
    }
    d_grid = burst.mark.is_continuous ? std::nullopt
                                      : std::optional(burst.start + burst.length);
    d_tracker.follow(burst);
    return burst;
}

std::int64_t burst_synchroniser::available(const burst_timing& burst, supply more) const
{
    const std::int64_t samples = d_source.end() - burst.start;
    const int withheld = more == supply::flowing ? 2 * fractional_correlator::reach : 0;
    return burst.is_on_samples()
               ? samples
               : std::llround(static_cast<double>(samples) / (1 + burst.slope)) -
                     withheld;
}

std::int64_t burst_synchroniser::most_drift() const
{
    return std::llround(d_model.most_slope * static_cast<double>(d_model.length)) +
           2 * fractional_correlator::reach;
}

std::int64_t burst_synchroniser::extent(const burst_timing& burst) const
{
    if (d_marks.empty()) {
        return burst.length;
    }
    // A mark that is a little early is a fast clock's, or rounded.
    const std::int64_t until = d_marks.front().sample + d_lag.lag() - burst.start;
    const bool is_near = burst.length - until < 3 * d_model.period / 4 + most_drift();
    return is_near ? burst.length : std::max<std::int64_t>(until, 0);
}

void burst_synchroniser::read(
    const burst_timing& burst, int antenna, std::int64_t from, int count, float* out)
{
    if (!burst.has_samples) {
        std::fill_n(out, count, 0.0F);
        return;
    }
    if (burst.is_on_samples()) {
        d_source.read(antenna, burst.start + from, count, out);
    } else {
        const auto fetch = [&](std::int64_t first, int length, float* samples) {
            d_source.read(antenna, burst.start + first, length, samples);
        };
        d_reader.read(fetch, burst.delay, burst.slope, from, count, out);
    }
    if (!burst.offsets.empty() && burst.offsets[antenna] != 0) {
        const std::int64_t at = burst.start + from;
        const std::int64_t first = std::clamp<std::int64_t>(-at, 0, count);
        const std::int64_t last =
            std::clamp<std::int64_t>(d_source.end() - at, first, count);
        Eigen::ArrayXf::Map(out + first, last - first) -= burst.offsets[antenna];
    }
}

std::int64_t burst_synchroniser::horizon() const
{
    const std::int64_t next = d_marks.empty() ? d_source.end() : d_marks.front().sample;
    const std::int64_t marked = next - burst_search::lead(d_model) - 2 * d_model.period;
    return std::min(marked + std::min<std::int64_t>(d_lag.lag(), 0), d_tracker.horizon());
}

void burst_synchroniser::check_end() const
{
    if (d_bursts == 0 && d_source.end() > 0) {
        refuse("found no burst in {} samples without 'burst' tags: {}",
               d_source.end(),
               no_burst_advice);
    }
}

} // namespace gr::uwbstc
