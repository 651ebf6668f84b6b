// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "detection/detector.h"
#include "detection/differential_metrics.h"
#include "detection/soft_output.h"

#include <vector>

namespace gr::uwbstc
{

//! Computes LLRs for the noncoherent receivers that compare only neighbouring blocks.
class pair_llrs
{
public:
    //! Estimates signal and noise. The arguments must outlive this.
    //! \param previous unless null, the blocks as they are when they come first in a pair
    pair_llrs(differential_metrics& metrics,
              const burst_view& input,
              int bits,
              const float* previous = nullptr);

    const fading_model& model() const { return d_model; }

    //! From each pair alone: from its cross term, and its energies if `adds_energy`.
    void from_pairs(bool adds_energy, float* llrs);

    //! From all sequences through each pair: the BCJR algorithm on Viterbi's metric.
    void from_sequences(float* llrs);

private:
    float* energies(int k) { return &d_energies[k * d_alphabet]; }
    void start_pair(int k);
    fading_model refit(const fading_model* model);

    //! Sets d_best for the scores before[a] + 2 tr(C_a' X C_b) + after[b], and returns
    //! the highest.
    float highest_score(const float* before, const float* after);

    //! Sets d_steps and d_ends from those scores, and returns their mean.
    double add_up_pairs(const float* before, const float* after, float scale);

    differential_metrics& d_metrics;
    const burst_view& d_input;
    const float* const d_previous;
    const int d_bits;
    const int d_alphabet;
    fading_model d_model;
    std::vector<float> d_energies; //!< [block][codeword]
    std::vector<float> d_best;
    std::vector<int> d_origins;
    std::vector<float> d_scores;
    std::vector<float> d_odds;
    std::vector<float> d_steps; //!< the probability of each symbol, in proportion
    std::vector<float> d_ends;  //!< and that of each b
};

} // namespace gr::uwbstc
