// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "detection/detector.h"
#include "detection/rake_channel.h"
#include "detection/sparse_codebook.h"

#include <Eigen/Core>

#include <utility>
#include <vector>

namespace gr::uwbstc
{

//! Maximum likelihood for any codebook, by trying every codeword s: the highest
//! 2 s'H'y - |H s|^2. The search takes many received codewords at once.
class codebook_detector final : public detector
{
public:
    codebook_detector(const front_end& front, int burst, const detector_choice& choice);

private:
    void find_symbols(const burst_view& input, int* symbols) override;
    void weigh_bits(const burst_view& input, const int* symbols, float* llrs) override;

    //! Calls visit(i, j, weight) for each term of |H s|^2 = sum of weight * H'H(i, j).
    template <class Visit>
    void for_pulse_pairs(int index, Visit visit) const;

    int column_of(const sparse_codebook::pulse& pulse) const
    {
        return pulse.antenna * d_positions + pulse.slot % d_positions;
    }

    //! Sets d_filters and d_offsets from the channel.
    void prepare();

    //! Sets d_matched to H'y, as a table for the codebook's search.
    void match(const float* observations, int codewords);

    const sparse_codebook d_codebook;
    const int d_positions;
    rake_channel d_channel;
    // The parts of H'y and of H'H that some codeword needs.
    std::vector<std::pair<int, int>> d_places; //!< antenna and slot
    std::vector<std::pair<int, int>> d_column_pairs;
    Eigen::MatrixXf d_filters; //!< H, within the support of each column
    Eigen::MatrixXf d_gram;
    std::vector<float> d_offsets; //!< -|H s|^2
    std::vector<float> d_matched; //!< [antenna][slot][received codeword]
    double d_explained = 0;       //!< the sum of the burst's best scores
};

} // namespace gr::uwbstc
