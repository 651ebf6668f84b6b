// SPDX-License-Identifier: GPL-3.0-or-later
#include "detection/noncoherent_detector.h"

#include "detection/ambiguity.h"
#include "detection/best_index.h"
#include "kernels/vector_kernels.h"
#include "support/checks.h"

namespace gr::uwbstc
{
namespace
{

auto checked_metrics(const front_end& front)
{
    const code_base& code = front.code();
    if (may_be_ambiguous(code)) {
        refuse("csi 'none' needs codewords whose antennas are orthogonal and of one "
               "energy, and of which no two span the same space, but {} has others: use "
               "'pilot' or 'perfect'",
               code.description());
    }
    return differential_metrics::make(code, front.slot_size());
}

} // namespace

noncoherent_detector::noncoherent_detector(const front_end& front, int burst)
    : detector(front, burst),
      d_metrics(checked_metrics(front)),
      d_scores(d_metrics->alphabet())
{
}

float noncoherent_detector::score(const burst_view& input, int codeword)
{
    return d_metrics->energies(input.data(d_front) + codeword * d_front.size(),
                               d_scores.data());
}

void noncoherent_detector::find_symbols(const burst_view& input, int* symbols)
{
    for (int k = 0; k < input.codewords; ++k) {
        score(input, k);
        symbols[k] = best_index(d_scores);
    }
}

fading_model noncoherent_detector::refit(const burst_view& input,
                                         const fading_model* model)
{
    double total = 0;
    double chosen = 0;
    std::vector<float> odds;
    for (int k = 0; k < input.codewords; ++k) {
        total += score(input, k);
        if (!model) {
            chosen += d_scores[best_index(d_scores)];
            continue;
        }
        odds = d_scores;
        const float sum =
            to_probabilities(odds.data(), d_metrics->alphabet(), model->scale(1));
        chosen += kernels::dot(odds.data(), d_scores.data(), odds.size()) / sum;
    }
    const double inside = 1.0 * input.codewords * d_metrics->template_size();
    const double noise =
        residual_variance(total, chosen, 1.0 * input.codewords * d_front.size() - inside);
    return { noise, chosen / inside - noise };
}

void noncoherent_detector::compute_llrs(const burst_view& input,
                                        const int* /*symbols*/,
                                        float* llrs)
{
    const float scale = fit_fading([&](const fading_model* model) {
                            return refit(input, model);
                        }).scale(1);
    for (int k = 0; k < input.codewords; ++k) {
        score(input, k);
        to_probabilities(d_scores.data(), 1 << d_soft_bits, scale);
        write_llrs(d_scores.data(), d_soft_bits, llrs + k * d_soft_bits);
    }
}

} // namespace gr::uwbstc
