// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/lag_estimator.h"

#include "estimation/channel_match.h"

namespace gr::uwbstc
{

lag_estimator::lag_estimator(burst_tracker& tracker,
                             const burst_model& stream,
                             sample_source& source)
    : d_tracker(tracker),
      d_model(tracker.filter().model()),
      d_stream_filter(stream, source)
{
}

bool lag_estimator::shows_channel_at(const start_mark& mark) const
{
    // A gain that is this uncertain tells the true start from those beside it.
    constexpr double most_error = 0.15;
    constexpr double echoes = 0.03; // of other pulses, which are no noise
    if (!mark.channel) {
        return false;
    }
    const channel_match here(
        d_tracker.filter(), *mark.channel, mark.sample - 2, mark.sample + 2);
    return here.start == mark.sample && here.gain_error < most_error &&
           std::abs(here.gain - 1) < 3 * here.gain_error + echoes;
}

bool lag_estimator::update(const std::deque<start_mark>& marks, supply more)
{
    const start_mark& mark = marks.front();
    if (mark.is_exact || d_is_known || d_marks < d_due) {
        return true;
    }
    const bool can_search = !mark.is_continuous && d_model.known_cells > 0;
    matched_filter& filter = can_search ? d_tracker.filter() : d_stream_filter;
    const burst_model& model = filter.model();
    const std::int64_t needed =
        mark.sample + model.span + (can_search ? 0 : model.period / 2);
    if (filter.end() < needed && more == supply::flowing) {
        return false;
    }
    filter.measure_offsets(mark.sample);
    if (!can_search) {
        // Only the delay within a cell shows. Filters lag, but an interpolator without
        // history leads by a few samples.
        const std::int64_t near = mark.sample + 3 * model.period / 8;
        d_is_known =
            place_by_channel(filter, mark, near) || place_by_profile(filter, mark, near);
        d_due = 2 * d_marks + 1;
        return true;
    }
    d_is_known = !d_search && shows_channel_at(mark);
    // A pause inside a burst's data is the machine's, and the rest will come.
    const std::int64_t sent = mark.codewords > 0
                                  ? std::int64_t{ mark.codewords } * model.codeword
                                  : model.length;
    if (!d_is_known && more == supply::paused &&
        filter.end() < mark.sample + std::min<std::int64_t>(sent, model.span)) {
        return false;
    }
    return d_is_known || search(marks, more);
}

bool lag_estimator::search(const std::deque<start_mark>& marks, supply more)
{
    matched_filter& filter = d_tracker.filter();
    const start_mark& mark = marks.front();
    // It reads on as far as the bursts follow each other.
    std::int64_t last = mark.sample + burst_search::look_ahead(d_model);
    for (auto one = marks.begin(); one != marks.end() && one->sample < last; ++one) {
        const std::int64_t end = one->sample + d_model.length;
        const bool is_followed =
            one + 1 == marks.end() ? filter.end() <= end + d_model.period
                                   : std::abs((one + 1)->sample - end) <= d_model.period;
        last = is_followed ? last : std::min(last, end + d_model.period);
    }
    const std::int64_t earliest = mark.sample - d_model.period / 2;
    if (!d_search) {
        d_search.emplace(filter, earliest, mark.sample);
    }
    std::vector<std::int64_t> starts = d_search->run(std::min(last, filter.end()), false);
    if (starts.empty() && filter.end() < last && more == supply::flowing) {
        return false;
    }
    if (starts.empty()) {
        starts = d_search->run(std::min(last, filter.end()), true);
        filter.set_limit(last);
    }
    const auto behind_mark = [&](std::int64_t on_grid) {
        const std::int64_t lag = (on_grid - earliest + d_model.length) % d_model.length;
        return starts.empty() || lag > d_model.head + d_model.period ? mark.sample
                                                                     : earliest + lag;
    };
    const std::vector<std::int64_t>& leaders = d_search->leaders();
    const std::int64_t found = behind_mark(starts.empty() ? mark.sample : starts.front());
    const std::int64_t likeliest = leaders.empty() ? found : behind_mark(leaders.front());
    // The channel is the sharper test, so it may pick any of the leading grids.
    d_is_known =
        std::any_of(leaders.begin(),
                    leaders.end(),
                    [&](std::int64_t on_grid) {
                        return place_by_channel(filter, mark, behind_mark(on_grid));
                    }) ||
        place_by_channel(filter, mark, found) || place_by_profile(filter, mark, found);
    // A mark that has proved wrong within its cell does not vouch for that cell either.
    if (!d_is_exact && found != likeliest && d_model.has_repeats()) {
        place_by_profile(filter, mark, likeliest);
    }
    filter.set_limit(INT64_MAX);
    d_search.reset();
    d_due = more == supply::paused ? d_marks + 1 : 2 * d_marks + 32;
    return true;
}

bool lag_estimator::place_by_channel(const matched_filter& filter,
                                     const start_mark& mark,
                                     std::int64_t near)
{
    if (!mark.channel) {
        return false;
    }
    const int reach = filter.model().period / 2;
    const int most = std::clamp(reach, 1, 1 << 12); // the work grows with it
    const std::int64_t first = near - mark.sample < reach
                                   ? std::max(near - reach, mark.sample - most / 4 - 4)
                                   : near - most;
    const channel_match here(filter, *mark.channel, mark.sample, mark.sample);
    const channel_match best(filter, *mark.channel, first, first + 2 * most - 1);
    // Another user may explain more, but not with the gain that the channel tells.
    const bool is_here = here.gain_error < 0.25 && std::abs(here.gain - 1) < 0.5;
    if (best.is_found && best.outdoes(here) &&
        (!is_here || std::abs(best.gain - 1) < std::abs(here.gain - 1))) {
        d_lag = best.start - mark.sample;
    }
    return best.is_found || is_here;
}

bool lag_estimator::place_by_profile(const matched_filter& filter,
                                     const start_mark& mark,
                                     std::int64_t near)
{
    const burst_model& model = filter.model();
    const int reach = model.period / 2;
    const auto profile =
        burst_profile::measure(filter, near, 0, model.head_cells(), reach);
    if (!profile->is_present(false_alarm_anywhere)) {
        return false;
    }
    const auto shift = static_cast<int>(std::lround(profile->best_shift(reach)));
    const std::int64_t marked = mark.sample - near;
    if (std::abs(marked) > reach ||
        profile->is_clearly_better(shift, static_cast<int>(marked))) {
        d_lag = near + shift - mark.sample;
        d_is_exact = model.known_cells == 0;
    }
    return true;
}

std::int64_t lag_estimator::start_of(const start_mark& mark,
                                     std::optional<std::int64_t> grid)
{
    ++d_marks;
    const std::int64_t start = mark.sample + (mark.is_exact ? 0 : d_lag);
    // Stream to Vector rounds the tags, while the samples stay where they were.
    const std::int64_t on_grid = grid.value_or(start);
    const std::int64_t miss = std::abs(on_grid - start);
    const bool may_be_rounded = miss > 2 && miss < 3 * d_model.period / 4;
    if (mark.is_exact || mark.is_continuous || (d_is_exact && !may_be_rounded)) {
        return start;
    }
    if (d_is_exact && mark.channel) {
        const auto at = [&](std::int64_t sample) {
            return channel_match(d_tracker.filter(), *mark.channel, sample, sample);
        };
        return at(on_grid).outdoes(at(start)) ? on_grid : start;
    }
    const std::int64_t centre =
        may_be_rounded && d_is_exact ? (start + on_grid) / 2 : start;
    const burst_profile::pointer profile = d_tracker.examine(centre, d_model.period / 2);
    if (!profile->is_present(false_alarm_in_place)) {
        return start;
    }
    if (!d_is_exact) {
        return start + std::lround(profile->best_shift(d_model.window));
    }
    return profile->is_clearly_better(static_cast<int>(on_grid - centre),
                                      static_cast<int>(start - centre))
               ? on_grid
               : start;
}

} // namespace gr::uwbstc
