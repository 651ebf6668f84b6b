// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio/scaled_packet.h"

#include "dsp/quantile.h"
#include "radio/levels.h"

namespace gr::uwbstc
{
namespace
{

// With as many large values as a pilot has pulses, the gain may have stepped up.
constexpr int most_impulses = 23;
// Tracking takes fourth powers of sums of samples, which must fit a float.
constexpr float largest_scaled = 1e6F;

} // namespace

void scaled_packet::open(const sample_history& input,
                         const marker_plan& plan,
                         std::int64_t beacon,
                         std::int64_t first)
{
    std::vector<float> peaks;
    for (const marker& each : plan.beacon()) {
        float peak = 0.0F;
        for (int antenna = 0; antenna < input.antennas(); ++antenna) {
            peak = std::max(
                peak, peak_of(input.at(antenna, beacon + each.start), plan.period()));
        }
        if (peak > 0) {
            peaks.push_back(peak);
        }
    }
    d_gain = peaks.empty() ? 1.0F : unit_gain(quantile(std::move(peaks), 0.5));
    d_samples.restart(first);
}

void scaled_packet::take(const sample_history& input, std::int64_t end)
{
    const auto count = static_cast<int>(std::max<std::int64_t>(end - d_samples.end(), 0));
    const std::int64_t first = d_samples.extend(count);
    for (int antenna = 0; antenna < input.antennas(); ++antenna) {
        const auto copy = [&](float bound) {
            return kernels::copy_bounded(input.at(antenna, first),
                                         count,
                                         d_gain,
                                         bound,
                                         d_samples.at(antenna, first));
        };
        if (copy(least_impulse) > most_impulses) {
            copy(largest_scaled);
        }
    }
}

} // namespace gr::uwbstc
