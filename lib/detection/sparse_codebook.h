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

    //! products[c] = <codeword c, values> for every c, with values as [antenna][slot].
    void correlate(const float* values, float* products) const;

    //! The same for each column of a `table` as for search(), into sums[c][width].
    void combine(const float* table, int width, float* sums) const
    {
        kernels::chain_sums(
            d_links.data(), d_links.size(), d_rows.data(), table, width, sums);
    }

    //! forms[c] = <codeword c, sums[c]>, where combine() made those of a symmetric table.
    void quadratic_forms(const float* sums, int width, float* forms) const;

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
    std::vector<kernels::weighted_row> d_rows; //!< that each link adds, in turn
};

} // namespace gr::uwbstc
