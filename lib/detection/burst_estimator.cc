// SPDX-License-Identifier: GPL-3.0-or-later
#include "detection/burst_estimator.h"

#include "detection/best_index.h"

#include <algorithm>
#include <limits>

namespace gr::uwbstc
{
namespace
{
constexpr float impossible = -std::numeric_limits<float>::infinity();
} // namespace

burst_estimator::burst_estimator(const code_base& code, int row)
    : d_metrics(differential_metrics::make(code, row)), d_alphabet(code.alphabet())
{
}

void burst_estimator::start(const burst_view& input)
{
    d_indices.assign(input.codewords + 1, 0);
    d_first_unknown = input.is_framed ? 1 : 0;
    d_origins.resize(blocks() * d_alphabet);
    d_energies.resize(d_origins.size());
    d_scores.resize(d_origins.size());
    std::fill_n(scores(0), d_alphabet, impossible);
    d_scores[0] = 0;
}

void burst_estimator::search_sequence()
{
    if (d_first_unknown == 0) {
        std::copy_n(energies(0), d_alphabet, scores(0));
    }
    for (int k = 1; k < blocks(); ++k) {
        // Only differences matter, and a growing sum would lose them to rounding.
        float* before = scores(k - 1);
        const float highest = before[best_index(before, d_alphabet)];
        for (int c = 0; c < d_alphabet; ++c) {
            before[c] -= highest;
        }
        d_metrics->start_pairs(block(k - 1), block(k));
        d_metrics->extend_paths(
            before, energies(k), scores(k), &d_origins[k * d_alphabet]);
    }
    d_indices.back() = best_index(scores(blocks() - 1), d_alphabet);
    for (int k = blocks() - 1; k > d_first_unknown; --k) {
        d_indices[k - 1] = d_origins[k * d_alphabet + d_indices[k]];
    }
}

bool burst_estimator::refine()
{
    // Every change raises |T|^2, so the rounds converge; deep in the noise that is slow.
    constexpr int most_rounds = 5;
    d_metrics->clear_template();
    for (int k = 0; k < blocks(); ++k) {
        d_metrics->add_to_template(block(k), d_indices[k], 1);
    }
    // Once every block has met the same T, no further visit could change anything.
    const int unknown = blocks() - d_first_unknown;
    int settled = 0;
    for (int visit = 0; visit < most_rounds * unknown && settled < unknown; ++visit) {
        const int k = d_first_unknown + visit % unknown;
        d_metrics->add_to_template(block(k), d_indices[k], -1);
        d_metrics->joining_scores(block(k), energies(k), scores(k));
        const int best = best_index(scores(k), d_alphabet);
        settled = best == d_indices[k] ? settled + 1 : 1;
        d_indices[k] = best;
        d_metrics->add_to_template(block(k), best, 1);
    }
    return settled == unknown;
}

void burst_estimator::match(const float* observations, const float* channel)
{
    d_observations = observations;
    for (int k = d_first_unknown; k < blocks(); ++k) {
        d_metrics->match(block(k), channel, scores(k));
        d_indices[k] = best_index(scores(k), d_alphabet);
    }
}

void burst_estimator::write_symbols(int* symbols) const
{
    for (int k = 1; k < blocks(); ++k) {
        symbols[k - 1] = d_metrics->step(d_indices[k - 1], d_indices[k]);
    }
}

} // namespace gr::uwbstc
