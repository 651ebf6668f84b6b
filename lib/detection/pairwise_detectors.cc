// SPDX-License-Identifier: GPL-3.0-or-later
#include "detection/pairwise_detectors.h"

#include "detection/best_index.h"
#include "support/checks.h"

#include <algorithm>

namespace gr::uwbstc
{

relative_detector::relative_detector(const front_end& front, int burst)
    : detector(burst), d_metrics(front), d_totals(d_metrics.alphabet())
{
    if (d_metrics.code().theta() > 1) {
        refuse(
            "receiver 'relative' needs theta = 1, but theta is {}: use 'pair' or 'auto'",
            d_metrics.code().theta());
    }
}

void relative_detector::detect(const burst_view& input, int* symbols)
{
    const float* observations = input.observations;
    // Starting from the codewords with an even index meets each of the paper's terms
    // once.
    const int stride = d_metrics.code().antennas();
    for (int k = 0; k < input.codewords; ++k, observations += d_metrics.block_size()) {
        d_metrics.start_pairs(observations, observations + d_metrics.block_size());
        std::fill(d_totals.begin(), d_totals.end(), 0.0F);
        for (int a = 0; a < d_metrics.alphabet(); a += stride) {
            for (int b = 0; b < d_metrics.alphabet(); ++b) {
                d_totals[d_metrics.step(a, b)] += d_metrics.twice_pair_score(a, b);
            }
        }
        symbols[k] = best_index(d_totals);
    }
}

template <bool adds_energy>
pair_detector<adds_energy>::pair_detector(const front_end& front, int burst)
    : detector(burst),
      d_metrics(front),
      d_previous_energies(d_metrics.alphabet()),
      d_energies(d_metrics.alphabet()),
      d_best_scores(d_metrics.alphabet()),
      d_best_origins(d_metrics.alphabet())
{
}

template <bool adds_energy>
void pair_detector<adds_energy>::detect(const burst_view& input, int* symbols)
{
    const float* observations = input.observations;
    if constexpr (adds_energy) {
        d_metrics.energies(observations, d_energies.data());
    }
    for (int k = 0; k < input.codewords; ++k, observations += d_metrics.block_size()) {
        const float* current = observations + d_metrics.block_size();
        if constexpr (adds_energy) {
            d_previous_energies.swap(d_energies);
            d_metrics.energies(current, d_energies.data());
        }
        d_metrics.start_pairs(observations, current);
        d_metrics.extend_paths(d_previous_energies.data(),
                               d_energies.data(),
                               d_best_scores.data(),
                               d_best_origins.data());
        const int b = best_index(d_best_scores);
        symbols[k] = d_metrics.step(d_best_origins[b], b);
    }
}

template class pair_detector<false>;
template class pair_detector<true>;

} // namespace gr::uwbstc
