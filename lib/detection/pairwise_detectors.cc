// SPDX-License-Identifier: GPL-3.0-or-later
#include "detection/pairwise_detectors.h"

#include "detection/best_index.h"
#include "detection/pair_llrs.h"
#include "dsp/fractional_delay.h"
#include "kernels/vector_kernels.h"
#include "support/checks.h"

#include <algorithm>
#include <cmath>

namespace gr::uwbstc
{
namespace
{

//! The paper's sums are made for its own codebooks with theta = 1.
sparse_codebook papers_codebook(const code_base& code)
{
    sparse_codebook codebook(code, differential_metrics::unit_scale(code));
    const int theta =
        static_cast<int>(codebook.pulses(codebook.size() - 1).size()) / code.antennas();
    if (theta > 1) {
        refuse(
            "receiver 'relative' needs theta = 1, but theta is {}: use 'pair' or 'auto'",
            theta);
    }
    const int m = code.positions();
    bool is_papers = code.antennas() <= 2 && code.symbol_times() == code.antennas() &&
                     code.alphabet() == code.slots() && m >= 2;
    if (is_papers) {
        const auto papers =
            code.antennas() == 1 ? code::differential_ppm(m) : code::unitary(m, 1);
        const sparse_codebook expected(*code_base::of(papers), 1);
        const auto is_same = [](const auto& a, const auto& b) {
            return a.antenna == b.antenna && a.slot == b.slot &&
                   a.amplitude == b.amplitude;
        };
        for (int c = 0; c < code.alphabet(); ++c) {
            const auto& ours = codebook.pulses(c);
            const auto& theirs = expected.pulses(c);
            is_papers &= std::equal(
                ours.begin(), ours.end(), theirs.begin(), theirs.end(), is_same);
        }
    }
    if (!is_papers) {
        refuse("receiver 'relative' needs the codewords of unitary or differential-ppm, "
               "but the code is {}: use 'pair' or 'auto'",
               code.description());
    }
    return codebook;
}

} // namespace

correlator_delay::correlator_delay(const front_end& front, double error)
    : d_front(front), d_error(error * front.timing().waveform().sample_rate())
{
    if (std::isnan(d_error) || d_error < 0 || d_error >= front.taps()) {
        refuse("delay_error is {}, but must be from 0 to below the window of {}",
               with_unit(error, "s"),
               front.timing().waveform().duration_of(front.taps()));
    }
}

const float* correlator_delay::apply(const burst_view& input)
{
    if (d_error == 0) {
        return input.observations;
    }
    const int window = d_front.taps();
    const auto whole = static_cast<int>(std::ceil(d_error));
    const std::vector<float>& taps = sinc_taps(whole - d_error);
    d_padded.resize(whole + window + taps.size());
    d_delayed.assign(input.codewords * d_front.size(), 0.0F);
    for (std::size_t first = 0; first < d_delayed.size(); first += window) {
        std::copy_n(
            input.observations + first, window, &d_padded[whole + sinc_reach - 1]);
        kernels::correlate_add(
            d_padded.data(), taps.data(), taps.size(), &d_delayed[first], window);
    }
    return d_delayed.data();
}

relative_detector::relative_detector(const front_end& front,
                                     int burst,
                                     const detector_choice& choice)
    : detector(front, burst),
      d_delay(front, choice.delay_error),
      d_metrics(front.code(), papers_codebook(front.code()), front.slot_size()),
      d_totals(d_metrics.alphabet())
{
}

void relative_detector::add_up(const burst_view& input, int symbol)
{
    d_metrics.start_pairs(d_previous + symbol * d_metrics.block_size(),
                          input.observations + (symbol + 1) * d_metrics.block_size());
    std::fill(d_totals.begin(), d_totals.end(), 0.0F);
    // The codewords with an even index meet each of the paper's terms once.
    for (int a = 0; a < d_metrics.alphabet(); a += d_metrics.antennas()) {
        for (int b = 0; b < d_metrics.alphabet(); ++b) {
            d_totals[d_metrics.step(a, b)] += d_metrics.pair_score(a, b);
        }
    }
}

void relative_detector::find_symbols(const burst_view& input, int* symbols)
{
    d_previous = d_delay.apply(input);
    for (int k = 0; k < input.codewords; ++k) {
        add_up(input, k);
        symbols[k] = best_index(d_totals);
    }
}

void relative_detector::compute_llrs(const burst_view& input,
                                     const int* /*symbols*/,
                                     float* llrs)
{
    // A total has the noise times noise of every position, and the signal of one.
    const int positions = d_front.code().positions();
    const fading_model model =
        pair_llrs(d_metrics, input, d_soft_bits, d_previous).model();
    const float scale = model.scale(2.0 / positions) / positions;
    for (int k = 0; k < input.codewords; ++k) {
        add_up(input, k);
        to_probabilities(d_totals.data(), 1 << d_soft_bits, scale);
        write_llrs(d_totals.data(), d_soft_bits, llrs + k * d_soft_bits);
    }
}

template <bool adds_energy>
pair_detector<adds_energy>::pair_detector(const front_end& front,
                                          int burst,
                                          const detector_choice& choice)
    : detector(front, burst),
      d_delay(front, choice.delay_error),
      d_metrics(differential_metrics::make(front.code(), front.slot_size())),
      d_previous_energies(d_metrics->alphabet()),
      d_energies(d_metrics->alphabet()),
      d_best_scores(d_metrics->alphabet()),
      d_best_origins(d_metrics->alphabet())
{
}

template <bool adds_energy>
void pair_detector<adds_energy>::find_symbols(const burst_view& input, int* symbols)
{
    const float* observations = input.observations;
    d_previous = d_delay.apply(input);
    if constexpr (adds_energy) {
        d_metrics->energies(observations, d_energies.data());
    }
    for (int k = 0; k < input.codewords; ++k, observations += d_metrics->block_size()) {
        const float* current = observations + d_metrics->block_size();
        if constexpr (adds_energy) {
            d_previous_energies.swap(d_energies);
            d_metrics->energies(current, d_energies.data());
        }
        d_metrics->start_pairs(d_previous + k * d_metrics->block_size(), current);
        d_metrics->extend_paths(d_previous_energies.data(),
                                d_energies.data(),
                                d_best_scores.data(),
                                d_best_origins.data());
        const int b = best_index(d_best_scores);
        symbols[k] = d_metrics->step(d_best_origins[b], b);
    }
}

template <bool adds_energy>
void pair_detector<adds_energy>::compute_llrs(const burst_view& input,
                                              const int* /*symbols*/,
                                              float* llrs)
{
    pair_llrs(*d_metrics, input, d_soft_bits, d_previous).from_pairs(adds_energy, llrs);
}

template class pair_detector<false>;
template class pair_detector<true>;

} // namespace gr::uwbstc
