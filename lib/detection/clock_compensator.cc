// SPDX-License-Identifier: GPL-3.0-or-later
#include "detection/clock_compensator.h"

#include "detection/differential_compensator.h"
#include "detection/rake_compensator.h"

#include <algorithm>

namespace gr::uwbstc
{

std::unique_ptr<detector>
clock_compensator::make(const front_end& front, const detector_choice& choice, int burst)
{
    if (front.code().is_differential()) {
        return std::make_unique<differential_compensator>(front, choice, burst);
    }
    return std::make_unique<rake_compensator>(front, choice, burst);
}

clock_compensator::clock_compensator(const front_end& front,
                                     const detector_choice& choice,
                                     int burst)
    : detector(front, burst),
      d_plain_front(front.without_margin()),
      d_inner(make_detector(d_plain_front, choice, burst)),
      d_search(front, burst),
      d_knows_channel(choice.needs_channel())
{
    require_framing("clock_ppm follows the drift from the start of each burst, but the "
                    "stream has none");
    for (const slot_timing::slot& slot : front.timing().slots()) {
        if (slot.shape == static_cast<int>(d_taps.size())) {
            d_taps.emplace_back(d_plain_front.reference(slot.shape));
        }
    }
}

burst_view clock_compensator::align(const burst_view& input, const delay_line& delays)
{
    const int codewords = d_front.code().training_codewords() + input.codewords;
    const double farthest = d_front.margin() - fractional_correlator::reach;
    d_aligned.assign(codewords * d_plain_front.size(), 0.0F);
    const float* in = input.observations;
    float* out = d_aligned.data();
    for (int k = 0, row = 0; k < codewords; ++k) {
        for (const slot_timing::slot& slot : d_front.timing().slots()) {
            const double delay = delays.start + delays.slope * d_search.time_of(row++);
            const double start =
                d_front.margin() + std::clamp(delay, -farthest, farthest);
            for (int to = 0; to < d_front.antennas(); ++to) {
                d_taps[slot.shape].add(
                    in, start, d_plain_front.spacing(), out, d_plain_front.taps());
                in += d_front.taps();
                out += d_plain_front.taps();
            }
        }
    }
    return { d_aligned.data(), input.codewords, true, input.channels };
}

std::optional<double> clock_compensator::agreed_slope() const
{
    if (d_slopes.size() < 3) {
        return std::nullopt;
    }
    std::vector<double> sorted(d_slopes.begin(), d_slopes.end());
    std::sort(sorted.begin(), sorted.end());
    const double median = sorted[sorted.size() / 2];
    const std::size_t near = std::count_if(
        sorted.begin(), sorted.end(), [&](double slope) { return agree(slope, median); });
    return near >= 3 && 2 * near > sorted.size() ? std::optional(median) : std::nullopt;
}

bool clock_compensator::agree(double slope, double other) const
{
    const double length = 1.0 * d_burst * d_front.timing().codeword_samples();
    return std::abs(slope - other) * length < d_search.tolerance();
}

// Crystals hardly change from burst to burst. So the median of the latest slopes serves a
// faded burst better than its own, and needs only a check now and then.
clock_compensator::delay_line clock_compensator::track_delays(const burst_view& input,
                                                              int* symbols)
{
    constexpr std::size_t memory = 15;
    if (!input.follows_last || d_knows_channel) {
        d_slopes.clear();
    }
    const std::optional<double> known = agreed_slope();
    const bool was_confirmed = known && agree(d_slopes.back(), *known);
    if (was_confirmed && ++d_unchecked < d_slopes.size()) {
        return { 0, *known };
    }
    d_unchecked = 0;
    delay_line delays = find_delays(input, symbols);
    // Two in a row that agree, far from the others, are another clock.
    if (known && !was_confirmed && agree(delays.slope, d_slopes.back()) &&
        std::abs(delays.slope - *known) > d_search.most_slope() / 4) {
        d_slopes.erase(d_slopes.begin(), d_slopes.end() - 1);
    }
    d_slopes.push_back(delays.slope);
    if (d_slopes.size() > memory) {
        d_slopes.pop_front();
    }
    if (const std::optional<double> slope = agreed_slope()) {
        delays = { agree(delays.slope, *slope) ? delays.start : 0, *slope };
    }
    return delays;
}

void clock_compensator::find_symbols(const burst_view& input, int* symbols)
{
    if (d_knows_channel) {
        d_search.expect(*input.channels.direct);
    }
    delay_line delays = track_delays(input, symbols);
    if (d_knows_channel) {
        d_search.fit(input.observations, delays);
    }
    d_slope = delays.slope;
    d_inner->detect(align(input, delays), symbols);
}

void clock_compensator::compute_llrs(const burst_view& input,
                                     const int* symbols,
                                     float* llrs)
{
    d_inner->compute_llrs(
        { d_aligned.data(), input.codewords, true, input.channels }, symbols, llrs);
}

} // namespace gr::uwbstc
