// SPDX-License-Identifier: GPL-3.0-or-later
#include "detection/pair_llrs.h"

#include "kernels/score_kernels.h"
#include "kernels/vector_kernels.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

namespace gr::uwbstc
{

pair_llrs::pair_llrs(differential_metrics& metrics,
                     const burst_view& input,
                     int bits,
                     const float* previous)
    : d_metrics(metrics),
      d_input(input),
      d_previous(previous ? previous : input.observations),
      d_bits(bits),
      d_alphabet(metrics.alphabet()),
      d_energies((input.codewords + 1) * d_alphabet),
      d_best(d_alphabet),
      d_origins(d_alphabet),
      d_scores(d_alphabet),
      d_odds(d_alphabet)
{
    for (int k = 0; k <= input.codewords; ++k) {
        metrics.energies(input.observations + k * metrics.block_size(), energies(k));
    }
    d_model = fit_fading([&](const fading_model* model) { return refit(model); });
}

void pair_llrs::start_pair(int k)
{
    const int size = d_metrics.block_size();
    d_metrics.start_pairs(d_previous + k * size, d_input.observations + (k + 1) * size);
}

fading_model pair_llrs::refit(const fading_model* model)
{
    const int size = d_metrics.block_size();
    double total = 0;
    double explained = 0;
    for (int k = 0; k < d_input.codewords; ++k) {
        start_pair(k);
        total += total_energy(d_input.observations + k * size, 2 * size);
        explained += (model ? add_up_pairs(energies(k), energies(k + 1), model->scale(2))
                            : highest_score(energies(k), energies(k + 1))) /
                     2;
    }
    const double fitted = 1.0 * d_input.codewords * d_metrics.template_size();
    const double noise =
        residual_variance(total, explained, 2.0 * d_input.codewords * size - fitted);
    // With less noise than this, the rounding of the scores would decide.
    const double least_noise = 1e-5 * explained / d_input.codewords;
    return { std::max(noise, least_noise), (explained / fitted - noise) / 2 };
}

float pair_llrs::highest_score(const float* before, const float* after)
{
    d_metrics.extend_paths(before, after, d_best.data(), d_origins.data());
    return *std::max_element(d_best.begin(), d_best.end());
}

double pair_llrs::add_up_pairs(const float* before, const float* after, float scale)
{
    const int n = d_alphabet;
    const float highest = highest_score(before, after);
    d_steps.assign(n, 0.0F);
    d_ends.assign(n, 0.0F);
    double shortfall = 0;
    for (int a = 0; a < n; ++a) {
        if (std::isinf(before[a])) {
            continue;
        }
        d_metrics.pair_scores(a, d_scores.data());
        for (int b = 0; b < n; ++b) {
            d_odds[b] = d_scores[b] =
                std::min(before[a] + d_scores[b] + after[b] - highest, 0.0F);
        }
        kernels::exponentiate(d_odds.data(), scale, n);
        shortfall += kernels::dot(d_odds.data(), d_scores.data(), n);
        kernels::scale_add(d_odds.data(), 1, d_ends.data(), n);
        kernels::scale_add(d_odds.data() + a, 1, d_steps.data(), n - a);
        kernels::scale_add(d_odds.data(), 1, d_steps.data() + n - a, a);
    }
    return highest + shortfall / std::accumulate(d_ends.begin(), d_ends.end(), 0.0);
}

void pair_llrs::from_pairs(bool adds_energy, float* llrs)
{
    if (!adds_energy) {
        std::fill(d_energies.begin(), d_energies.end(), 0.0F);
    }
    for (int k = 0; k < d_input.codewords; ++k) {
        start_pair(k);
        add_up_pairs(energies(k), energies(k + 1), d_model.scale(2));
        write_llrs(d_steps.data(), d_bits, llrs + k * d_bits);
    }
}

void pair_llrs::from_sequences(float* llrs)
{
    // The terms of a block join it with two others.
    const float scale = d_model.scale(3);
    const int n = d_alphabet;
    if (scale == 0) {
        std::fill_n(llrs, d_input.codewords * d_bits, 0.0F);
        return;
    }
    // All are in the units of the scores: what lies ahead of each block, and behind one.
    std::vector<float> ahead(d_energies.size());
    std::vector<float> behind(energies(0), energies(0) + n);
    for (int k = d_input.codewords - 1; k >= 0; --k) {
        start_pair(k);
        float* after = energies(k + 1);
        kernels::scale_add(&ahead[(k + 1) * n], 1, after, n);
        const float level = *std::max_element(after, after + n);
        for (int a = 0; a < n; ++a) {
            d_metrics.pair_scores(a, d_scores.data());
            kernels::scale_add(after, 1, d_scores.data(), n);
            const float highest = *std::max_element(d_scores.begin(), d_scores.end());
            const float sum = to_probabilities(d_scores.data(), n, scale);
            ahead[k * n + a] = highest - level + std::log(sum) / scale;
        }
    }
    if (d_input.is_framed) {
        std::fill(
            behind.begin() + 1, behind.end(), -std::numeric_limits<float>::infinity());
    }
    for (int k = 0; k < d_input.codewords; ++k) {
        start_pair(k);
        add_up_pairs(behind.data(), energies(k + 1), scale);
        write_llrs(d_steps.data(), d_bits, llrs + k * d_bits);
        const float highest = *std::max_element(d_best.begin(), d_best.end());
        for (int b = 0; b < n; ++b) {
            // Probabilities have a floor, so a far unlikely end keeps its best path
            // alone.
            const float gap = d_best[b] - highest;
            const float level =
                scale * gap < -largest_llr ? gap : std::log(d_ends[b]) / scale;
            behind[b] = level - ahead[(k + 1) * n + b];
        }
    }
}

} // namespace gr::uwbstc
