// SPDX-License-Identifier: GPL-3.0-or-later
#include "detection/drift_search.h"

#include "dsp/peak.h"
#include "kernels/vector_kernels.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace gr::uwbstc
{
namespace
{

constexpr int parts = 8;

//! One over the pulse's RMS frequency, from its correlation with itself a sample later.
double delay_tolerance(const std::vector<float>& pulse)
{
    const float likeness = kernels::dot(pulse.data(), pulse.data() + 1, pulse.size() - 1);
    return 1 / std::acos(std::clamp<double>(likeness, -1, 0.99999));
}

//! Climbs in steps from `x` to the nearest peak, and places that by a parabola.
template <class Height>
double climb(double x, double step, double limit, Height height)
{
    double below = height(x - step);
    double here = height(x);
    double above = height(x + step);
    if (below > above) {
        std::swap(below, above);
        step = -step;
    }
    for (int moves = 0; above > here && moves < 4 && std::abs(x + step) < limit;
         ++moves) {
        x += step;
        below = std::exchange(here, above);
        above = height(x + step);
    }
    const double rest = parabolic_peak(below, here, above).value_or(above > here ? 1 : 0);
    return std::clamp(x + std::min(rest, 1.0) * step, -limit, limit);
}

} // namespace

drift_search::drift_search(const front_end& front, int burst)
    : d_front(front),
      d_most_slope(1.0 * (front.margin() - drift_guard) /
                   front.timing().codeword_samples() /
                   (burst + front.code().training_codewords())),
      d_tolerance(delay_tolerance(front.timing().pulse(0))),
      d_matched_filter(front.timing().pulse(0)),
      d_length(front.taps() + 2 * front.margin()),
      d_matched_taps(std::max(
          front.taps() + 1 - static_cast<int>(front.timing().pulse(0).size()), 0))
{
    const slot_timing& timing = front.timing();
    const int frames = timing.waveform().frames();
    for (int k = 0; k < burst + front.code().training_codewords(); ++k) {
        for (const slot_timing::slot& slot : timing.slots()) {
            const double first = timing.frame_start(k, slot.symbol_time, 0);
            const double last = timing.frame_start(k, slot.symbol_time, frames - 1);
            d_times.push_back(1.0 * k * timing.codeword_samples() + (first + last) / 2 +
                              slot.offset);
        }
    }
}

int drift_search::add(
    const pulse& sent, const float* rows, int width, double slope, float* sum) const
{
    const int antennas = d_front.antennas();
    const int length = width + 2 * d_front.margin();
    // It is never negative, and lround() would be a call.
    const double half_up = d_front.margin() - slope * d_times[sent.row] + 0.5;
    const auto start = static_cast<int>(half_up);
    for (int to = 0; to < antennas; ++to) {
        kernels::scale_add(rows + (sent.row * antennas + to) * width,
                           sent.amplitude,
                           sum + (sent.antenna * antennas + to) * length + start,
                           width);
    }
    return d_front.margin() - start;
}

const std::vector<float>& drift_search::sum(const float* rows, int width, double slope)
{
    d_sum.assign(d_front.code().antennas() * d_front.antennas() *
                     (width + 2 * d_front.margin()),
                 0.0F);
    for (const pulse& sent : pulses) {
        add(sent, rows, width, slope, d_sum.data());
    }
    return d_sum;
}

std::vector<drift_search::candidate> drift_search::scan(const float* rows, int width)
{
    // The nearest step is within one tolerance over the whole guess.
    const double drift = pulses.empty() ? 0 : d_most_slope * d_times[pulses.back().row];
    const int steps = std::max(static_cast<int>(std::ceil(drift / (2 * d_tolerance))), 1);
    std::vector<candidate> peaks;
    float before = -1;
    bool was_rising = false;
    for (int step = -steps; step <= steps; ++step) {
        const double slope = d_most_slope * step / steps;
        sum(rows, width, slope);
        const float energy = kernels::dot(d_sum.data(), d_sum.data(), d_sum.size());
        const bool is_rising = energy > before;
        if (is_rising && was_rising) {
            peaks.pop_back();
        }
        if (is_rising) {
            peaks.push_back({ slope, energy });
        }
        was_rising = is_rising;
        before = energy;
    }
    std::sort(peaks.begin(), peaks.end(), [](const candidate& a, const candidate& b) {
        return a.energy > b.energy;
    });
    peaks.resize(std::max<std::size_t>(peaks.size(), 1)); // NaN has none
    return peaks;
}

void drift_search::sum_parts(const float* observations, double slope)
{
    const int senders = d_front.code().antennas();
    const int size = senders * d_front.antennas() * d_length;
    d_parts.assign(parts * senders, {});
    d_part_sums.assign(parts * size, 0.0F);
    const std::int64_t rows = pulses.back().row + 1;
    for (const pulse& sent : pulses) {
        const auto index = static_cast<int>(std::int64_t{ sent.row } * parts / rows);
        const double weight = sent.amplitude * sent.amplitude;
        part& group = d_parts[index * senders + sent.antenna];
        group.weight += weight;
        group.time += weight * d_times[sent.row];
        group.delay +=
            weight *
            add(sent, observations, d_front.taps(), slope, &d_part_sums[index * size]);
    }
}

float drift_search::join_parts(double slope, double delay)
{
    const int senders = d_front.code().antennas();
    const int antennas = d_front.antennas();
    d_sum.assign(senders * antennas * d_front.taps(), 0.0F);
    const double farthest = d_front.margin() - fractional_correlator::reach;
    for (std::size_t i = 0; i < d_parts.size(); ++i) {
        const part& group = d_parts[i];
        if (group.weight == 0) {
            continue;
        }
        const double rest = delay + (slope * group.time - group.delay) / group.weight;
        for (int to = 0; to < antennas; ++to) {
            d_matched_filter.add(&d_part_sums[(i * antennas + to) * d_length],
                                 d_front.margin() + std::clamp(rest, -farthest, farthest),
                                 1,
                                 &d_sum[(i % senders * antennas + to) * d_front.taps()],
                                 d_matched_taps);
        }
    }
    return kernels::dot(d_sum.data(), d_sum.data(), d_sum.size());
}

double drift_search::polish(const float* observations, double slope)
{
    if (pulses.empty() || d_times[pulses.back().row] <= 0) {
        return slope;
    }
    sum_parts(observations, slope);
    const double step = std::min(d_tolerance / d_times[pulses.back().row], d_most_slope);
    return climb(
        slope, step, d_most_slope, [&](double tried) { return join_parts(tried, 0); });
}

void drift_search::expect(const channel_state& channel)
{
    const int taps = d_front.taps();
    const std::vector<float>& shape = d_front.timing().pulse(0);
    std::vector<float> response(d_front.slot_size());
    d_expected.assign(channel.tx * response.size(), 0.0F);
    for (int from = 0; from < channel.tx; ++from) {
        d_front.respond(channel, from, 0, response.data());
        for (int to = 0; to < channel.rx; ++to) {
            kernels::correlate_add(&response[to * taps],
                                   shape.data(),
                                   shape.size(),
                                   &d_expected[(from * channel.rx + to) * taps],
                                   d_matched_taps);
        }
    }
}

float drift_search::fit(const float* observations, delay_line& delays)
{
    if (pulses.empty() || d_times[pulses.back().row] <= 0) {
        return 0;
    }
    sum_parts(observations, delays.slope);
    const auto match = [&](double slope, double start) {
        join_parts(slope, start);
        return kernels::dot(d_sum.data(), d_expected.data(), d_expected.size());
    };
    constexpr double farthest = drift_guard - fractional_correlator::reach;
    delays.start =
        climb(delays.start, std::min(d_tolerance / 2, 1.0), farthest, [&](double start) {
            return match(delays.slope, start);
        });
    // Turning the line about its middle leaves the mean delay as it was just found.
    const double middle = d_times[pulses.back().row] / 2;
    const double pivot = delays.start + delays.slope * middle;
    delays.slope =
        climb(delays.slope,
              std::min(d_tolerance / middle / 2, d_most_slope),
              d_most_slope,
              [&](double slope) { return match(slope, pivot - slope * middle); });
    delays.start = std::clamp(pivot - delays.slope * middle, -farthest, farthest);
    return match(delays.slope, delays.start);
}

} // namespace gr::uwbstc
