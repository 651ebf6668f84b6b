// SPDX-License-Identifier: GPL-3.0-or-later
#include "acquisition/burst_finder.h"

#include "acquisition/burst_search.h"
#include "acquisition/first_pulse.h"

#include <cmath>
#include <utility>

namespace gr::uwbstc
{
namespace
{

//! Standard deviations of the noise that show a burst where one is expected, and
//! elsewhere.
constexpr double seen_in_place = 4;
constexpr double seen_anywhere = 6;

constexpr std::size_t most_doubtful = 3;

bool contradicts_training(const burst_shape& shape,
                          const sample_span& samples,
                          std::int64_t start,
                          const burst_profile& profile)
{
    // A start that is off by a slot or a codeword gives a quarter at most, as a rule.
    const training_fit fit(shape, samples, start, profile.noise());
    return fit.contrast + fit.deviation < 0.4 * profile.signal() * shape.training_share;
}

std::optional<int> lag_of_profile(const burst_shape& shape,
                                  const sample_span& samples,
                                  std::int64_t tag,
                                  const channel_state* channel)
{
    // Filters lag, but an interpolator without history leads by a few samples.
    const int range = std::min(shape.period, 4096);
    const int lead = std::min(std::max(range / 8, 4), range / 2);
    std::optional<int> lag;
    if (channel && shape.positions.size() > 1 && shape.training_cells > 0) {
        // Data that overlap, and above all their padding, give the profile another form.
        burst_shape training = shape;
        training.cells.resize(shape.training_cells);
        training.training_share = 1;
        lag = burst_profile(training, samples, tag, -lead, range - lead - 1)
                  .shift_of(*channel);
        if (lag.value_or(0) != 0) {
            return lag;
        }
    }
    const burst_profile profile(shape, samples, tag, -lead, range - lead - 1);
    if (channel) {
        lag = lag ? lag : profile.shift_of(*channel);
        // Behind a filter that reshapes the pulse, the channel fits at no lag.
        if (lag.value_or(0) != 0 || !profile.lacks(*channel)) {
            return lag;
        }
    }
    if (profile.significance() < 2 * seen_anywhere) {
        return lag;
    }
    const int best = profile.best_shift();
    // The tag may also be another user's, and the burst right where it says.
    const auto contrast = [&](int shift) {
        return training_fit(shape, samples, tag + shift, profile.noise()).contrast;
    };
    if (channel &&
        (shape.training_cells > 0 ? contrast(best) < 2 * std::max(contrast(0), 0.0)
                                  : profile.quality(best) < 4 * profile.quality(0))) {
        return lag;
    }
    return profile.quality(best) > 1.5 * profile.quality(0) ? best : 0;
}

} // namespace

burst_finder::burst_finder(burst_shape shape, double clock_ppm)
    : d_shape(std::move(shape)),
      d_most_drift(std::max(clock_ppm, 100.0) * 1e-6 *
                   static_cast<double>(d_shape.length)),
      d_reach(static_cast<int>(std::ceil(
          std::min(d_shape.window / 2.0 + d_most_drift, d_shape.period / 4.0)))),
      d_look_ahead(std::max<std::int64_t>(
          std::min<std::int64_t>(12 * d_shape.length, (1 << 25) / (d_shape.antennas + 1)),
          4 * std::int64_t{ d_shape.head }))
{
}

void burst_finder::restart_at(std::int64_t sample)
{
    d_from = sample;
    d_is_locked = false;
    d_measured = 0;
    d_found.clear();
    d_doubtful.clear();
}

std::int64_t burst_finder::horizon() const
{
    std::int64_t first = d_is_locked ? std::llround(d_expected) : d_from;
    if (!d_doubtful.empty()) {
        first = std::min(first, d_doubtful.front());
    }
    return (d_found.empty() ? first : d_found.front()) -
           2 * std::int64_t{ d_shape.codeword };
}

std::optional<std::int64_t> burst_finder::next(const sample_span& samples, supply more)
{
    while (d_found.empty() &&
           (d_is_locked ? follow(samples, more) : search(samples, more))) {
    }
    return take_found();
}

std::optional<std::int64_t> burst_finder::next_before(const sample_span& samples,
                                                      std::int64_t known)
{
    const sample_span before = samples.until(known - d_reach);
    if (!d_is_locked && can_search() && known - d_from > d_shape.codeword) {
        const std::int64_t first = first_burst(before, known, seen_anywhere);
        d_from = known;
        if (first < known) {
            lock(first);
        }
    }
    while (d_found.empty() && d_is_locked && follow(before, supply::ended)) {
    }
    return take_found();
}

std::optional<std::int64_t> burst_finder::take_found()
{
    if (d_found.empty()) {
        return std::nullopt;
    }
    const std::int64_t start = d_found.front();
    d_found.pop_front();
    return start;
}

bool burst_finder::search(const sample_span& all, supply more)
{
    const sample_span samples = all.until(d_from + d_look_ahead);
    const bool is_full = samples.end == d_from + d_look_ahead;
    if ((!is_full && more == supply::flowing) ||
        samples.end - d_from < std::min(d_shape.head / 2, 2 * d_shape.codeword)) {
        return false;
    }
    if (!can_search()) {
        lock(d_from);
        return true;
    }
    const burst_search peaks(d_shape, samples, d_from);
    // A late signal is searched again, with as many of its bursts as can be had.
    const std::int64_t onset = peaks.onset().value_or(samples.end - d_shape.head);
    if (is_full && onset > d_from + 2 * std::int64_t{ d_shape.head }) {
        d_from = onset - 3 * std::int64_t{ d_shape.head } / 2;
        return true;
    }
    if (!peaks.onset()) {
        return false;
    }
    const std::int64_t on_grid = peaks.best_start(
        d_reach, d_doubtful.empty() ? std::nullopt : std::optional(d_doubtful.front()));
    if (!is_full && more == supply::paused &&
        samples.end < on_grid + d_shape.head - d_reach) {
        return false;
    }
    for (std::int64_t start = on_grid; start < samples.end; start += d_shape.length) {
        if (shows_burst(samples, start, seen_in_place)) {
            lock(first_burst(samples, start, seen_in_place));
            return true;
        }
    }
    d_from += is_full ? d_shape.head : 0;
    return is_full;
}

bool burst_finder::shows_burst(const sample_span& samples,
                               std::int64_t start,
                               double level) const
{
    // Each burst has its strongest echoes in another place.
    return burst_profile(d_shape, samples, start, -d_reach, d_reach / 2).significance() >
           level;
}

std::int64_t
burst_finder::first_burst(const sample_span& samples, std::int64_t seen, double level)
{
    std::int64_t start = seen - d_shape.length;
    for (; start > d_from - d_shape.codeword; start -= d_shape.length) {
        if (shows_burst(
                samples, start, start + d_shape.length == seen ? level : seen_anywhere)) {
            seen = start;
        }
    }
    if (d_measured == 0 && start + d_shape.length == seen &&
        seen - d_from > d_shape.codeword &&
        shows_burst(samples.until(seen - d_reach), seen - d_shape.head, seen_anywhere)) {
        ++d_cut_bursts;
    }
    return seen;
}

void burst_finder::lock(std::int64_t start)
{
    d_is_locked = d_is_trusted = true;
    if (!d_doubtful.empty()) {
        const double step = static_cast<double>(d_shape.length) + d_drift;
        const auto gap = static_cast<double>(start - d_doubtful.front());
        const double faded = std::round(gap / step);
        if (faded >= 0 && faded <= most_doubtful &&
            std::abs(gap - faded * step) <= d_reach + d_shape.window / 2.0) {
            for (int burst = 0; burst < faded; ++burst) {
                d_found.push_back(d_doubtful.front() + std::llround(burst * step));
            }
        } else {
            ++d_breaks;
            d_measured = 0;
        }
        d_doubtful.clear();
    }
    d_expected = static_cast<double>(start);
}

bool burst_finder::follow(const sample_span& all, supply more)
{
    const std::int64_t expected = std::llround(d_expected);
    // A filter may keep the last samples of a burst until the next one comes.
    const sample_span samples = all.until(expected + d_shape.head - d_reach);
    const bool is_short = samples.end < expected + d_shape.head - d_reach;
    if (is_short &&
        (more != supply::ended || samples.end < expected + d_shape.codeword)) {
        const bool lets_go = more != supply::flowing && !d_doubtful.empty();
        if (lets_go) {
            release_doubtful();
        }
        return lets_go;
    }
    if (!can_search()) {
        d_found.push_back(expected);
        advance(std::nullopt);
        return true;
    }

    const burst_profile profile(d_shape, samples, expected, -d_reach, d_reach);
    const bool is_there = profile.significance() > seen_in_place;
    const std::int64_t start = expected + (is_there ? profile.best_shift() : 0);
    d_doubtful.push_back(start);
    advance(is_there ? std::optional(start) : std::nullopt);
    if (std::exchange(d_is_trusted, false) ||
        (is_there && !contradicts_training(d_shape, samples, start, profile))) {
        release_doubtful();
    } else if (!is_there || d_doubtful.size() == most_doubtful) {
        d_is_locked = false;
        d_from = d_doubtful.front();
    }
    return true;
}

void burst_finder::advance(std::optional<std::int64_t> measured)
{
    if (measured) {
        // The gains of a straight line through all starts so far, down to those of a loop
        // that remembers some twenty.
        const double n = d_measured = std::min(d_measured + 1, 20);
        const double error = static_cast<double>(*measured) - d_expected;
        d_expected += error * 2 * (2 * n - 1) / (n * (n + 1));
        d_drift = n < 2 ? 0 : d_drift + error * 6 / (n * (n + 1) + 12);
        d_drift = std::clamp(d_drift, -d_most_drift, d_most_drift);
    }
    d_expected += static_cast<double>(d_shape.length) + d_drift;
}

void burst_finder::release_doubtful()
{
    d_found.insert(d_found.end(), d_doubtful.begin(), d_doubtful.end());
    d_doubtful.clear();
}

std::vector<std::int64_t>
find_bursts(const burst_shape& shape, const sample_span& samples, double clock_ppm)
{
    burst_finder finder(shape, clock_ppm);
    finder.restart_at(samples.first);
    std::vector<std::int64_t> starts;
    while (const auto start = finder.next(samples, burst_finder::supply::ended)) {
        starts.push_back(*start);
    }
    return starts;
}

std::optional<int> lag_behind_tag(const burst_shape& shape,
                                  const sample_span& samples,
                                  std::int64_t tag,
                                  const channel_state* channel)
{
    const std::optional<int> lag = lag_of_profile(shape, samples, tag, channel);
    // A stronger user on a like channel has the same profile.
    const bool is_far = std::abs(lag.value_or(0)) > static_cast<int>(shape.pulse.size());
    return is_far && channel && shows_training(shape, samples, tag, *channel) ? 0 : lag;
}

} // namespace gr::uwbstc
