// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio/preamble_detector.h"

#include "kernels/baseband.h"
#include "radio/levels.h"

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

preamble_detector::preamble_detector(const marker_plan& plan)
    : d_period(plan.period()),
      d_ones(marker_plan::beacon_steps, 1.0F),
      d_levels(span_periods / mean_periods),
      d_centred(most_sdr_antennas, std::vector<sample>(span())),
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

int preamble_detector::span() const { return span_periods * d_period; }

int preamble_detector::stride() const { return step_start(stride_steps); }

int preamble_detector::step_start(int step) const
{
    return step * d_period / steps_per_period;
}

void preamble_detector::centre_blocks(const sample_history& history, std::int64_t from)
{
    const int block = mean_periods * d_period;
    for (int at = 0; at < span(); at += block) {
        double energy = 0.0;
        for (int rx = 0; rx < history.antennas(); ++rx) {
            energy += centre(history.at(rx, from + at), block, &d_centred[rx][at]);
        }
        const float gain = is_moderate(energy) ? 1.0F : unit_gain(std::sqrt(energy));
        for (int rx = 0; gain != 1 && rx < history.antennas(); ++rx) {
            Eigen::ArrayXf::Map(reinterpret_cast<float*>(&d_centred[rx][at]),
                                2 * block) *= gain;
        }
        d_levels[at / block] = { energy, gain };
    }
}

void preamble_detector::sum_products(const sample_history& history, std::int64_t from)
{
    centre_blocks(history, from);
    std::fill(d_products.begin(), d_products.end(), sample{});
    for (int antenna = 0; antenna < history.antennas(); ++antenna) {
        const sample* centred = d_centred[antenna].data();
        kernels::add_conjugate_products(
            centred + d_period, centred, span() - d_period, d_products.data());
    }
    for (int period = 0; period < span_periods - 1; ++period) {
        const block_level& early = d_levels[period / mean_periods];
        const block_level& late = d_levels[(period + 1) / mean_periods];
        const double energy =
            std::max(early.energy, late.energy) * early.gain * late.gain;
        const auto weight =
            static_cast<float>(std::min(early.energy, late.energy) > 0 ? 1 / energy : 0);
        for (int step = period * steps_per_period; step < (period + 1) * steps_per_period;
             ++step) {
            d_steps[step] =
                weight * std::accumulate(d_products.data() + step_start(step),
                                         d_products.data() + step_start(step + 1),
                                         sample{});
        }
    }
    kernels::comb(as_floats(d_steps),
                  d_ones.data(),
                  steps_per_period,
                  2,
                  2 * sum_steps,
                  as_floats(d_sums));
}

std::optional<beacon_hit> preamble_detector::scan(const sample_history& history,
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
