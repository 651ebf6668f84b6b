// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/burst_tracker.h"

#include "estimation/cell_profile.h"

#include <fmt/format.h>

#include <utility>

namespace gr::uwbstc
{
namespace
{

constexpr int loop_memory = 20; // bursts

//! A sum of misfit() on a right grid falls by over 1 a burst wherever bursts can be found
//! at all, so it passes x with a probability of under exp(-2 x).
const double alarming_misfit = -std::log(false_diagnosis) / 2;
const double tolerable_misfit = -std::log(0.01) / 2;

} // namespace

burst_tracker::burst_tracker(const burst_model& model,
                             sample_source& source,
                             notifier notify)
    : d_model(model),
      d_notify(std::move(notify)),
      d_filter(model, source),
      d_clock(model),
      d_loop(loop_memory, model.most_slope * static_cast<double>(model.length)),
      d_spread(model.window / 2.0 + 1)
{
    if (model.known_cells > 0) {
        d_search.emplace(d_filter, -model.codeword);
    }
}

std::int64_t burst_tracker::horizon() const
{
    if (d_model.known_cells == 0 && d_follows_mark) {
        return INT64_MAX;
    }
    std::int64_t first = d_search         ? d_search->earliest()
                         : d_held.empty() ? std::llround(d_loop.value())
                                          : d_held.front().start;
    for (const burst_timing& burst : d_ready) {
        if (burst.has_samples) {
            first = std::min(first, burst.start);
            break;
        }
    }
    // A search goes back half a head, and the first burst has a whole one looked at.
    return first - burst_search::lead(d_model) - 2 * d_model.period -
           d_model.head / (d_has_begun ? 2 : 1);
}

std::optional<burst_timing> burst_tracker::next(std::optional<std::int64_t> boundary,
                                                supply more)
{
    if (d_has_reached) {
        return std::nullopt;
    }
    const std::int64_t end = std::min(d_filter.end(), boundary.value_or(INT64_MAX));
    const bool is_bounded = boundary && (end == *boundary || more != supply::flowing);
    // Only a mark that stops the work may bear on it, since a later one may not have
    // come.
    const auto work = [&](supply now) {
        return d_search ? search(*d_search, end, now) : track(end, now);
    };
    while (d_ready.empty() && work(supply::flowing)) {
    }
    if (is_bounded && d_ready.empty() && d_search) {
        d_search->expect(*boundary);
    }
    // Without known codewords, what lies in front of a mark is no burst.
    const supply last = !is_bounded               ? more
                        : d_model.known_cells > 0 ? supply::ended
                                                  : supply::flowing;
    while (d_ready.empty() && last != supply::flowing && work(last)) {
    }
    d_has_reached = is_bounded && d_ready.empty();
    if (d_ready.empty()) {
        if (d_has_reached) {
            report_opening(*boundary);
        } else if (more == supply::ended && !std::exchange(d_has_ended, true)) {
            report_end(end);
        }
        return std::nullopt;
    }
    burst_timing burst = std::move(d_ready.front());
    d_ready.pop_front();
    d_follows_mark = false;
    if (!burst.is_detected && d_fade_warning.is_due()) {
        d_notify(severity::warning,
                 fmt::format(
                     "the burst at sample {} is lost: it has faded or was destroyed, and "
                     "its symbols only keep their places",
                     burst.start));
    }
    return burst;
}

void burst_tracker::follow(const burst_timing& marked)
{
    d_search.reset();
    d_held.clear();
    d_resume.reset();
    d_suspicion = 0;
    d_is_fresh = d_has_reached = false;
    d_follows_mark = true;
    d_loop.restart(static_cast<double>(marked.start),
                   slope() * static_cast<double>(d_model.length),
                   loop_memory / 4);
    d_loop.advance(static_cast<double>(marked.length));
}

burst_profile::pointer burst_tracker::examine(std::int64_t start,
                                              timing_reach reach,
                                              std::optional<timing_reach> widest)
{
    d_filter.measure_offsets(start);
    const auto look = [&] {
        // The data need not be read where the known codewords are beyond all doubt.
        if (static_cast<int>(d_model.known.size()) >= 4 * d_model.senders()) {
            auto known = burst_profile::measure(
                d_filter, start, slope(), d_model.known_cells, reach);
            if (known->is_present(false_diagnosis) &&
                (!widest || known->is_within_reach()) &&
                known->fit() >
                    std::max(known->least_fit(), threshold_for(false_diagnosis))) {
                return known;
            }
        }
        auto whole =
            burst_profile::measure(d_filter, start, slope(), d_model.head_cells(), reach);
        return !widest || (whole->is_present(false_alarm_in_place) &&
                           whole->is_within_reach() &&
                           whole->fit() > whole->least_fit() - tolerable_misfit)
                   ? std::move(whole)
                   : burst_profile::measure(
                         d_filter, start, slope(), d_model.head_cells(), *widest);
    };
    burst_profile::pointer profile = look();
    if (profile->is_present(false_alarm_in_place) && d_clock.is_due()) {
        const double before = slope();
        d_clock.update(d_filter, start + profile->window());
        if (std::abs(slope() - before) * d_model.head > 1) {
            profile = look();
        }
    }
    return profile;
}

void burst_tracker::observe_known(std::int64_t start, bool needs_clock)
{
    d_filter.measure_offsets(start);
    if (needs_clock && d_clock.is_due()) {
        d_clock.update(d_filter, start);
    }
}

burst_timing burst_tracker::timing_at(std::int64_t start) const
{
    burst_timing burst;
    burst.start = start;
    burst.length = d_model.length;
    burst.offsets = d_filter.offsets();
    burst.slope = d_clock.slope(false_diagnosis);
    burst.clock_offset = burst.slope == 0 ? NAN : -1e6 * burst.slope;
    return burst;
}

bool burst_tracker::search(burst_search& current, std::int64_t end, supply more)
{
    // A pause may be the machine's, so it is tried on a copy, and must follow a burst.
    std::optional<burst_search> trial;
    if (more == supply::paused) {
        trial = current;
    }
    burst_search& running = trial ? *trial : current;
    const std::vector<std::int64_t> starts = running.run(end, more != supply::flowing);
    if (starts.empty()) {
        if (!d_has_begun && running.earliest() > 64 * d_model.length &&
            !std::exchange(d_has_warned, true)) {
            d_notify(
                severity::warning,
                fmt::format("found no burst in {} samples: {}", end, no_burst_advice));
        }
        return false;
    }
    const auto is_cut_short = [&](std::int64_t start) {
        return start + d_model.head - d_model.period > end &&
               burst_profile::measure(
                   d_filter, start, 0, d_model.head_cells(), d_model.period / 2)
                   ->is_present(false_alarm_anywhere);
    };
    if (trial && is_cut_short(starts.back())) {
        return false;
    }
    d_clock = running.clock();
    const std::int64_t earliest = running.earliest();
    d_filter.set_limit(end);
    const std::optional<std::int64_t> first = first_burst(starts, earliest);
    d_filter.set_limit(INT64_MAX);
    if (first) {
        lock(*first, earliest);
    } else if (!trial) {
        d_search.emplace(d_filter, starts.back() + d_model.period, d_resume);
    }
    return first || !trial;
}

std::optional<std::int64_t>
burst_tracker::first_burst(const std::vector<std::int64_t>& starts, std::int64_t earliest)
{
    std::optional<std::int64_t> first;  // of those in a row that are present and fit
    std::optional<std::int64_t> strong; // the first that is present beyond doubt
    for (const std::int64_t start : starts) {
        if (start + d_model.known_span / 2 > d_filter.end()) {
            break;
        }
        const burst_profile::pointer profile = examine(start, d_model.period / 2);
        // One that does not fit may be the end of a signal that began inside a burst.
        const bool fits = profile->is_present(false_alarm_in_place) &&
                          profile->has_known_codewords() &&
                          misfit(*profile, start) < tolerable_misfit;
        first = fits ? std::optional(first.value_or(start)) : std::nullopt;
        if (profile->is_present(false_alarm_anywhere)) {
            if (fits) {
                return strong ? earlier_burst(*first, earliest).value_or(*first) : first;
            }
            strong = strong.value_or(start);
        }
    }
    return strong;
}

//! Looks for a transmission with a grid of its own in front of a burst.
std::optional<std::int64_t> burst_tracker::earlier_burst(std::int64_t later,
                                                         std::int64_t earliest)
{
    if (later - earliest < d_model.length) {
        return std::nullopt;
    }
    d_filter.set_limit(later);
    const std::optional<std::int64_t> first =
        first_burst(burst_search(d_filter, earliest).run(later, true), earliest);
    return first && *first + d_model.length < later - d_model.period ? first
                                                                     : std::nullopt;
}

std::optional<std::int64_t> burst_tracker::bursts_until(std::int64_t sample) const
{
    // The loop knows the drift to about a tenth of the most that there can be.
    const auto gap = static_cast<double>(sample - d_resume.value_or(sample));
    const double tolerance = d_model.period / 2.0 + 0.1 * d_model.most_slope * gap;
    const bool is_on_grid = d_resume && gap > -tolerance &&
                            tolerance < step() / 4 + d_model.period &&
                            std::abs(std::remainder(gap, step())) <= tolerance;
    return is_on_grid ? std::optional(std::llround(gap / step())) : std::nullopt;
}

void burst_tracker::lock(std::int64_t start, std::int64_t earliest)
{
    report_opening(start);
    if (!std::exchange(d_has_found, true)) {
        d_notify(severity::note,
                 fmt::format("found a burst without a tag at sample {}: the padding of "
                             "such bursts comes out as data",
                             start));
    }
    if (d_model.known_cells <= d_model.senders() && !std::exchange(d_has_warned, true)) {
        d_notify(severity::warning,
                 "one pilot for each antenna looks like any data, so only the silence in "
                 "front shows where the bursts start, and the symbols may be wrong: send "
                 "more pilots, or a preamble");
    }
    if (d_model.lacks_preamble && !std::exchange(d_has_warned, true)) {
        d_notify(severity::warning,
                 "the known codewords are too few to place so long a window among the "
                 "echoes, so the symbols may be wrong: send a preamble that lasts three "
                 "windows for each transmit antenna");
    }
    const std::optional<std::int64_t> faded = bursts_until(start);
    for (std::int64_t left = faded.value_or(0); left > 0; --left) {
        burst_timing& burst = d_ready.emplace_back(
            timing_at(start - std::llround(static_cast<double>(left) * step())));
        burst.is_detected = false;
        burst.has_samples = burst.start >= earliest;
    }
    if (d_resume && !faded && !d_follows_mark) {
        ++d_breaks;
        if (d_break_warning.is_due()) {
            d_notify(
                severity::warning,
                fmt::format(
                    "lost the bursts, and found them again at sample {}: data may be "
                    "missing or wrong before it. If this repeats, {}",
                    start,
                    no_burst_advice));
        }
    }
    const double rate =
        faded ? d_loop.rate() : slope() * static_cast<double>(d_model.length);
    d_loop.restart(static_cast<double>(start), rate, loop_memory / 4);
    d_search.reset();
    d_resume.reset();
    d_is_fresh = true;
}

void burst_tracker::unlock()
{
    const burst_timing& first = d_held.front();
    d_resume = first.start;
    // With energy in its place, the true start may be on either side.
    const int back = first.is_detected ? d_model.head / 2 : d_model.codeword;
    // Known pulses that repeat have refuted the grid; a lone reference may have faded.
    const bool is_refuted = d_suspicion > alarming_misfit && d_model.has_repeats();
    d_search.emplace(d_filter,
                     first.start - back - d_model.period,
                     is_refuted ? std::nullopt : d_resume);
    d_held.clear();
    d_suspicion = 0;
}

double burst_tracker::misfit(const burst_profile& profile, std::int64_t start) const
{
    double rival = profile.least_fit();
    // Pilots repeat, so they nearly fit a symbol time early or late too.
    if (d_model.training_pulses > 2 * d_model.senders() &&
        d_model.training_pulses == static_cast<int>(d_model.known.size()) &&
        d_model.has_fixed_cells && !d_model.is_dense()) {
        for (const int shift : { -d_model.symbol_time, d_model.symbol_time }) {
            const std::int64_t other = start + profile.window() + shift;
            rival = std::max(
                rival,
                cell_profile(d_filter, other, slope(), d_model.known_cells, 0).fit_at(0));
        }
    }
    return rival - profile.fit();
}

bool burst_tracker::track(std::int64_t end, supply more)
{
    const std::int64_t expected = std::llround(d_loop.value());
    if (d_model.known_cells == 0) {
        // Until then, it may be a delay in front of the first mark.
        const bool has_waited = d_has_begun || more != supply::flowing ||
                                end >= burst_search::look_ahead(d_model);
        const bool has_burst =
            has_waited && !d_follows_mark && end > expected + d_model.codeword / 2;
        if (has_burst) {
            if (!std::exchange(d_has_begun, true)) {
                d_notify(severity::warning,
                         "the code has no training or preamble by which to find a burst "
                         "without a tag: taking the first sample for the start of one");
            }
            d_ready.push_back(timing_at(expected));
            d_loop.advance(static_cast<double>(d_model.length));
        }
        return has_burst;
    }
    const int needed =
        more == supply::ended ? d_model.codeword : d_model.span + d_model.symbol_time / 4;
    if (end < expected + needed && (!d_is_fresh || more == supply::flowing)) {
        return more != supply::flowing && release_held();
    }

    const double drift = slope() == 0 ? d_model.most_slope * step() : 0;
    // A search gives the strongest echoes, but the loop the onset, which none precede.
    const int half = d_model.period / 2;
    const int early =
        d_is_fresh ? half
                   : std::min(d_model.period / 4 + static_cast<int>(drift) + 1, half);
    const timing_reach widest(early, d_model.period - early - 1);
    const double usual = d_model.window / 2.0 + drift;
    const timing_reach reach(
        static_cast<int>(std::min<double>(usual + d_spread, widest.early)),
        static_cast<int>(std::min<double>(usual + 3 * d_spread, widest.late)));
    d_filter.set_limit(std::min(end, expected + d_model.span + d_model.symbol_time / 4));
    const burst_profile::pointer profile = d_is_fresh || reach.late == widest.late
                                               ? examine(expected, widest)
                                               : examine(expected, reach, widest);
    const bool is_adjacent = d_held.empty() || d_held.back().is_detected;
    // Even Rayleigh fading leaves a share of the gain only with about that probability.
    const double share = !is_adjacent ? 0 : d_gain > 0 ? profile->gain() / d_gain : 1;
    const bool is_present =
        d_is_fresh ||
        profile->is_present(std::clamp(
            share * false_alarm_in_place, false_alarm_anywhere, false_alarm_in_place));
    d_gain = is_present ? profile->gain() : d_gain;
    const double shift =
        is_present ? profile->best_shift(d_is_fresh ? half : d_spread + drift) : 0;
    burst_timing& burst = d_held.emplace_back(timing_at(expected + std::lround(shift)));
    burst.delay = shift - std::round(shift);
    burst.is_detected = is_present;
    burst.follows_last = !d_is_fresh;
    burst.noise_variance = profile->noise_variance();

    const auto onset = static_cast<double>(expected + profile->onset());
    if (std::exchange(d_is_fresh, false)) {
        d_spread = std::max(d_spread, std::abs(shift - profile->onset()));
        d_loop.restart(onset, d_loop.rate(), loop_memory / 4);
    } else if (is_present) {
        // One burst alone may be jammed, or lie in the echoes of a far stronger one.
        d_suspicion = std::max(
            d_suspicion + std::min(misfit(*profile, expected), 0.6 * alarming_misfit),
            0.0);
        d_spread = std::sqrt(d_spread * d_spread +
                             (shift * shift + 1 - d_spread * d_spread) / 8);
        d_loop.correct(onset);
    }
    d_filter.set_limit(INT64_MAX);
    d_loop.advance(static_cast<double>(d_model.length));

    const auto held = static_cast<std::int64_t>(d_held.size());
    if (is_present && d_suspicion < tolerable_misfit) {
        release_held();
    } else if (d_suspicion > alarming_misfit || held > 3 ||
               2 * held * d_model.length > burst_search::look_ahead(d_model)) {
        unlock();
    }
    return true;
}

bool burst_tracker::release_held()
{
    const auto last =
        std::find_if(d_held.rbegin(), d_held.rend(), [](const burst_timing& burst) {
            return burst.is_detected;
        }).base();
    d_ready.insert(d_ready.end(), d_held.begin(), last);
    d_held.erase(d_held.begin(), last);
    return !d_ready.empty();
}

void burst_tracker::report_opening(std::int64_t start)
{
    if (std::exchange(d_has_begun, true) || start <= d_model.codeword ||
        d_model.known_cells == 0) {
        return;
    }
    if (burst_profile::follows_signal(d_filter, start)) {
        ++d_missed;
        d_notify(severity::warning,
                 "the signal begins inside a burst, whose data are lost");
    } else if (start >= d_model.length) {
        d_notify(
            severity::note,
            fmt::format(
                "passed over the first {} samples, which could hold {} bursts: if any "
                "were sent there, they were too weak and are lost",
                start,
                start / d_model.length));
    }
}

void burst_tracker::report_end(std::int64_t end)
{
    if (!d_search) {
        d_resume = d_held.empty() ? std::llround(d_loop.value()) : d_held.front().start;
    }
    const std::int64_t room =
        (end + d_model.period - d_resume.value_or(end)) / d_model.length;
    if (d_follows_mark || room <= 0) {
        return;
    }
    // Silence after a transmission is no fault, unless it ends just as a burst would.
    if (const std::int64_t faded = bursts_until(end).value_or(0); faded > 0) {
        d_missed += faded;
        d_notify(severity::warning,
                 fmt::format("the last {} bursts of the stream are lost: they have faded "
                             "or were destroyed",
                             faded));
    } else {
        d_notify(severity::note,
                 fmt::format(
                     "found no burst in the last {} samples, which could hold {}: if any "
                     "were sent there, they were too weak and are lost",
                     end - d_resume.value_or(end),
                     room));
    }
}

} // namespace gr::uwbstc
