// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio/beacon_detector.h"

#include "kernels/baseband.h"

#include <volk/volk.h>

#include <algorithm>
#include <numeric>

namespace gr::uwbstc
{
namespace
{

// Noise passes the first once in 30,000 tries, and lock_on() then stops it. It passes the
// second once in 1e10.
constexpr float beacon_threshold = 0.15F;
constexpr float certain_beacon = 0.3F;

constexpr int steps_per_period = 4;
// The mean is local, so that a loud signal does not mask a weak one that follows it.
constexpr int mean_periods = 8;
constexpr int span_periods = 23 * mean_periods;
// The peak is at most this far behind the first step that passes the threshold.
constexpr int peak_steps = 2 * steps_per_period;

constexpr int product_steps = (span_periods - 1) * steps_per_period;
constexpr int sum_steps = product_steps - steps_per_period;
constexpr int match_steps =
    sum_steps - (marker_plan::beacon_steps - 1) * steps_per_period;
constexpr int stride_steps = match_steps - peak_steps;

float* as_floats(std::vector<std::complex<float>>& values)
{
    return reinterpret_cast<float*>(values.data());
}

} // namespace

beacon_detector::beacon_detector(const marker_plan& plan)
    : d_period(plan.period()),
      d_ones(marker_plan::beacon_steps, 1.0F),
      d_energies(span_periods / mean_periods),
      d_centred(span()),
      d_products(span() - d_period),
      d_steps(product_steps),
      d_sums(sum_steps),
      d_powers(sum_steps),
      d_matches(match_steps),
      d_totals(match_steps)
{
    const markers& beacon = plan.beacon();
    for (int k = 0; k < marker_plan::beacon_steps; ++k) {
        d_changes.push_back(beacon[k].sign[0] * beacon[k + 1].sign[0]);
    }
}

int beacon_detector::span() const { return span_periods * d_period; }

int beacon_detector::stride() const { return step_start(stride_steps); }

int beacon_detector::step_start(int step) const
{
    return step * d_period / steps_per_period;
}

void beacon_detector::sum_products(const sample_history& history, std::int64_t from)
{
    const int block = mean_periods * d_period;
    std::fill(d_products.begin(), d_products.end(), sample{});
    std::fill(d_energies.begin(), d_energies.end(), std::numeric_limits<float>::min());
    for (int antenna = 0; antenna < history.antennas(); ++antenna) {
        for (int at = 0; at < span(); at += block) {
            d_energies[at / block] += kernels::remove_mean(
                history.at(antenna, from + at), block, &d_centred[at]);
        }
        kernels::add_conjugate_products(
            &d_centred[d_period], d_centred.data(), span() - d_period, d_products.data());
    }
    for (int step = 0; step < product_steps; ++step) {
        constexpr int block_steps = mean_periods * steps_per_period;
        const float energy =
            std::max(d_energies[step / block_steps],
                     d_energies[(step + steps_per_period) / block_steps]);
        d_steps[step] =
            (1 / energy) * std::accumulate(d_products.data() + step_start(step),
                                           d_products.data() + step_start(step + 1),
                                           sample{});
    }
    kernels::comb(as_floats(d_steps),
                  d_ones.data(),
                  steps_per_period,
                  2,
                  2 * sum_steps,
                  as_floats(d_sums));
}

std::optional<beacon_hit> beacon_detector::scan(const sample_history& history,
                                                std::int64_t from)
{
    constexpr int taps = marker_plan::beacon_steps;
    sum_products(history, from);
    volk_32fc_magnitude_squared_32f(d_powers.data(), d_sums.data(), sum_steps);
    kernels::comb(as_floats(d_sums),
                  d_changes.data(),
                  taps,
                  2 * steps_per_period,
                  2 * match_steps,
                  as_floats(d_matches));
    kernels::comb(d_powers.data(),
                  d_ones.data(),
                  taps,
                  steps_per_period,
                  match_steps,
                  d_totals.data());

    // std::norm() goes through a square root unless fast math is on.
    const auto power = [](sample z) { return z.real() * z.real() + z.imag() * z.imag(); };
    for (int step = 0; step < stride_steps; ++step) {
        if (power(d_matches[step]) > beacon_threshold * taps * d_totals[step]) {
            const auto first = d_matches.begin() + step;
            const auto peak =
                std::max_element(first, first + peak_steps, [&](sample a, sample b) {
                    return power(a) < power(b);
                });
            const auto best = static_cast<int>(peak - d_matches.begin());
            return beacon_hit{ from + step_start(best),
                               std::arg(*peak) / d_period,
                               power(*peak) > certain_beacon * taps * d_totals[best] };
        }
    }
    return std::nullopt;
}

} // namespace gr::uwbstc
