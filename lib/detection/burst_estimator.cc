// SPDX-License-Identifier: GPL-3.0-or-later
#include "detection/burst_estimator.h"

#include "detection/best_index.h"

#include <algorithm>
#include <limits>

namespace gr::uwbstc
{

burst_estimator::burst_estimator(const front_end& front, int burst)
    : d_metrics(front),
      d_indices(burst + 1),
      d_origins(d_indices.size() * d_metrics.alphabet()),
      d_energies(d_origins.size()),
      d_scores(d_metrics.alphabet()),
      d_previous_scores(d_metrics.alphabet()),
      d_template(d_metrics.template_size())
{
}

void burst_estimator::start(const burst_view& input)
{
    d_indices.assign(input.codewords + 1, 0);
    d_first_unknown = input.is_framed ? 1 : 0;
}

void burst_estimator::search_sequence(const float* observations)
{
    const int alphabet = d_metrics.alphabet();
    if (d_first_unknown == 0) {
        d_metrics.energies(observations, d_scores.data());
    } else {
        d_scores.assign(alphabet, -std::numeric_limits<float>::infinity());
        d_scores[0] = 0;
    }
    for (int k = 1; k < blocks(); ++k) {
        // Only differences matter, and a growing sum would lose them to rounding.
        const float highest = *std::max_element(d_scores.begin(), d_scores.end());
        for (int c = 0; c < alphabet; ++c) {
            d_previous_scores[c] = d_scores[c] - highest;
        }
        float* energies = &d_energies[k * alphabet];
        d_metrics.energies(block(observations, k), energies);
        d_metrics.start_pairs(block(observations, k - 1), block(observations, k));
        d_metrics.extend_paths(d_previous_scores.data(),
                               energies,
                               d_scores.data(),
                               &d_origins[k * alphabet]);
    }
    d_indices.back() = best_index(d_scores);
    for (int k = blocks() - 1; k > d_first_unknown; --k) {
        d_indices[k - 1] = d_origins[k * alphabet + d_indices[k]];
    }
}

const std::vector<float>& burst_estimator::sum_blocks(const float* observations)
{
    std::fill(d_template.begin(), d_template.end(), 0.0F);
    for (int k = 0; k < blocks(); ++k) {
        d_metrics.add_to_template(
            block(observations, k), d_indices[k], 1, d_template.data());
    }
    return d_template;
}

void burst_estimator::refine(const float* observations)
{
    // Every change raises |T|^2, so the rounds converge; deep in the noise that is slow.
    constexpr int most_rounds = 5;
    const int alphabet = d_metrics.alphabet();
    sum_blocks(observations);
    for (int k = d_first_unknown; k < blocks(); ++k) {
        d_metrics.energies(block(observations, k), &d_energies[k * alphabet]);
    }
    bool changed = true;
    for (int round = 0; round < most_rounds && changed; ++round) {
        changed = false;
        for (int k = d_first_unknown; k < blocks(); ++k) {
            const float* current = block(observations, k);
            d_metrics.add_to_template(current, d_indices[k], -1, d_template.data());
            d_metrics.template_scores(current, d_template.data(), d_scores.data());
            for (int c = 0; c < alphabet; ++c) {
                d_scores[c] = 2 * d_scores[c] + d_energies[k * alphabet + c];
            }
            const int best = best_index(d_scores);
            changed = changed || best != d_indices[k];
            d_indices[k] = best;
            d_metrics.add_to_template(current, best, 1, d_template.data());
        }
    }
}

void burst_estimator::match(const float* observations, const float* channel)
{
    for (int k = d_first_unknown; k < blocks(); ++k) {
        d_metrics.template_scores(block(observations, k), channel, d_scores.data());
        d_indices[k] = best_index(d_scores);
    }
}

void burst_estimator::write_symbols(int* symbols) const
{
    for (int k = 1; k < blocks(); ++k) {
        symbols[k - 1] = d_metrics.step(d_indices[k - 1], d_indices[k]);
    }
}

} // namespace gr::uwbstc
