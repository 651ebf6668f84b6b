// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "detection/detector.h"
#include "detection/differential_metrics.h"

#include <vector>

namespace gr::uwbstc
{

//! Holds a guess at the codeword indices of a burst, and ways to make and improve it.
class burst_estimator
{
public:
    burst_estimator(const front_end& front, int burst);

    //! Takes the length of the next burst, and whether it begins with the reference.
    void start(const burst_view& input);

    int blocks() const { return static_cast<int>(d_indices.size()); }
    int burst_size() const { return blocks() * d_metrics.block_size(); }

    //! Viterbi's search for the indices that maximise the sum over k of
    //! |C_k' Y_k|^2 + 2 tr(C_k-1' X C_k).
    void search_sequence(const float* observations);

    //! Decides each block again against the sum of all others, until nothing changes.
    void refine(const float* observations);

    //! Decides each block against a known channel, as [transmit antenna][antenna][tap].
    void match(const float* observations, const float* channel);

    //! The sum of C_k' Y_k over the guess: blocks() times an estimate of the channel.
    const std::vector<float>& sum_blocks(const float* observations);

    void write_symbols(int* symbols) const;

private:
    const float* block(const float* observations, int k) const
    {
        return observations + k * d_metrics.block_size();
    }

    differential_metrics d_metrics;
    int d_first_unknown = 1; //!< 1 after a reference, else 0
    std::vector<int> d_indices;
    std::vector<int> d_origins;    //!< [block][codeword]
    std::vector<float> d_energies; //!< [block][codeword]
    std::vector<float> d_scores;
    std::vector<float> d_previous_scores;
    std::vector<float> d_template;
};

} // namespace gr::uwbstc
