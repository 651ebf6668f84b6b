// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>

//! Vector code for searching a codebook, and for weighing what it finds.
namespace gr::uwbstc::kernels
{

//! The width of a table of scores is a multiple of this.
constexpr int score_lanes = 16;

struct weighted_row {
    int row;
    float weight;
};

//! A candidate that is `height` times a sum of weighted rows. The sum goes on from the
//! link before, unless this one starts a chain.
struct chain_link {
    int candidate;
    int added; //!< how many of the weighted rows it adds to the sum
    float height;
    bool starts_chain;
};

/*!
 * For each column of `table`, finds the link with the highest
 * offsets[candidate] + 2 height * sum, and writes that score and its candidate.
 */
void best_candidates(const chain_link* links,
                     std::size_t link_count,
                     const weighted_row* rows,
                     const float* offsets,
                     const float* table,
                     std::size_t width,
                     float* scores,
                     int* candidates);

//! Writes height * sum of every link, as row `candidate` of `sums`.
void chain_sums(const chain_link* links,
                std::size_t link_count,
                const weighted_row* rows,
                const float* table,
                std::size_t width,
                float* sums);

//! values[j] = exp(scale * values[j]), but at least exp(-40): products of two stay
//! normal.
void exponentiate(float* values, float scale, std::size_t count);

} // namespace gr::uwbstc::kernels
