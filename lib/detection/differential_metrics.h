// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/differential_codes.h"
#include "detection/front_end.h"

#include <array>
#include <vector>

namespace gr::uwbstc
{

/*!
 * The terms from which all differential receivers are built.
 *
 * A block Y is the observations of one codeword, with a row for each slot. C_c is
 * codeword c, with a column for each transmit antenna. So C_c' Y has a row for each
 * transmit antenna, and is an estimate of the channel if c was sent.
 */
class differential_metrics
{
public:
    explicit differential_metrics(const front_end& front);

    const differential_code& code() const { return d_code; }
    int alphabet() const { return d_alphabet; }
    int block_size() const { return d_slots * d_row; }
    int template_size() const { return d_antennas * d_row; }

    //! The symbol that leads from one codeword index to the next.
    int step(int from, int to) const { return to - from + (to < from ? d_alphabet : 0); }

    //! Takes the paper's correlations X = Y_previous Y_current' for the next two methods.
    void start_pairs(const float* previous, const float* current);

    //! 2 tr(C_a' X C_b), for theta = 1 only.
    float twice_pair_score(int a, int b) const
    {
        const auto [first, second] = d_pair_entries[b * d_alphabet + a];
        return (d_products[first] + d_products[second]) * d_entry_weight;
    }

    /*!
     * One step of Viterbi's search after start_pairs(): for every b, the best of
     * before[a] + 2 tr(C_a' X C_b) + after[b], and the a that gives it.
     */
    void extend_paths(const float* before, const float* after, float* best, int* origins);

    //! energies[c] = |C_c' Y|^2 for every c.
    void energies(const float* block, float* energies);

    //! scores[c] = <C_c' Y, T> for every c.
    void template_scores(const float* block, const float* channel, float* scores);

    //! T += sign * C_c' Y.
    void add_to_template(const float* block, int c, float sign, float* channel) const;

private:
    //! The products of all rows of two blocks, valid until the next call.
    const float* correlate(const float* previous, const float* current);

    //! scores[b] = tr(C_a' X C_b) for every b, for theta > 1.
    void pair_scores(int a, float* scores) const;

    //! The slots of a codeword's antenna: d_counts[c] of them.
    const int* slots_of(int c, int antenna) const
    {
        return &d_pulse_slots[(antenna * d_alphabet + c) * d_theta];
    }

    //! out[c] += the sum of `values` over the antenna's pulses in c, times their height.
    void add_combined(const float* values, int antenna, float* out) const;

    const differential_code& d_code;
    const int d_alphabet;
    const int d_antennas;
    const int d_slots;
    const int d_row;
    const int d_theta;
    std::vector<int> d_pulse_slots; //!< [antenna][codeword][theta]
    std::vector<int> d_counts;      //!< pulses per antenna, by codeword
    std::vector<float> d_heights;   //!< by codeword
    //! For theta = 1, the entry of X for each antenna, as [b][a]. With one antenna both
    //! are the same, and the weight is half.
    std::vector<std::array<int, 2>> d_pair_entries;
    const float d_entry_weight;
    std::vector<float> d_products;
    std::vector<float> d_scores;
    std::vector<float> d_half_pairs; //!< X C_b, as [antenna][slot][b]
};

} // namespace gr::uwbstc
