// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/code_base.h"
#include "kernels/score_kernels.h"

#include <vector>

namespace gr::uwbstc
{

/*!
 * The pulses of a code with one symbol in a codeword, arranged for a fast search.
 *
 * Where a codeword is an earlier one with more pulses, at any height, the two are links
 * of a chain. A sum over its pulses then goes on from the earlier sum.
 */
class sparse_codebook
{
public:
    struct pulse {
        int antenna;
        int slot;
        float amplitude;
    };

    //! \param scale multiplies the codewords at their paper's scale
    sparse_codebook(const code_base& code, double scale);

    //! The width of a table with at least so many columns.
    static int padded(int columns)
    {
        return (columns + kernels::score_lanes - 1) / kernels::score_lanes *
               kernels::score_lanes;
    }

    int size() const { return static_cast<int>(d_pulses.size()); }

    //! In the order of their slots.
    const std::vector<pulse>& pulses(int index) const { return d_pulses[index]; }

    /*!
     * Visits the chains: calls start() for each, then for each of its links add(pulse)
     * for the new pulses, and finish(index, height). The codeword is `height` times the
     * pulses added since start().
     */
    template <class Start, class Add, class Finish>
    void walk(Start start, Add add, Finish finish) const
    {
        const pulse* next = d_added.data();
        for (const kernels::chain_link& link : d_links) {
            if (link.starts_chain) {
                start();
            }
            for (int i = 0; i < link.added; ++i) {
                add(*next++);
            }
            finish(link.candidate, link.height);
        }
    }

    //! products[c] = <codeword c, values> for every c, with values as [antenna][slot].
    void correlate(const float* values, float* products) const;

    /*!
     * For each column of `table`, the highest offsets[c] + 2 <codeword c, column> and its
     * c.
     *
     * \param table as [antenna][slot][width], for a width from padded()
     */
    void search(const float* offsets,
                const float* table,
                int width,
                float* scores,
                int* indices) const
    {
        kernels::best_candidates(d_links.data(),
                                 d_links.size(),
                                 d_rows.data(),
                                 offsets,
                                 table,
                                 width,
                                 scores,
                                 indices);
    }

private:
    void link_codewords();

    const int d_slots;
    std::vector<std::vector<pulse>> d_pulses;
    std::vector<kernels::chain_link> d_links;
    std::vector<pulse> d_added;                //!< by each link in turn
    std::vector<kernels::weighted_row> d_rows; //!< the same, for the kernel
};

} // namespace gr::uwbstc
