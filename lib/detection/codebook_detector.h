// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "detection/detector.h"
#include "detection/rake_channel.h"
#include "detection/sparse_codebook.h"

#include <Eigen/Core>
#include <volk/volk_alloc.hh>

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
    //! An antenna's slot in which some codeword has a pulse.
    struct place {
        int index; //!< in [antenna][slot]
        std::vector<int>
            partners; //!< that share a codeword with it, later in its symbol time
    };

    void find_symbols(const burst_view& input, int* symbols) override;
    void compute_llrs(const burst_view& input, const int* symbols, float* llrs) override;

    int column_of(int place) const
    {
        return place / d_slots * d_positions + place % d_positions;
    }

    //! Sets d_filters and d_offsets from the channel.
    void prepare();

    //! Sets d_matched to H'y, as a table for the codebook's search.
    void match(const float* observations, int codewords);

    const sparse_codebook d_codebook;
    const int d_positions;
    const int d_slots;
    rake_channel d_channel;
    std::vector<place> d_places;
    Eigen::ArrayXXf d_amplitudes;  //!< (codeword, place)
    Eigen::MatrixXf d_filters;     //!< H, within the support of each column
    Eigen::ArrayXf d_offsets;      //!< -|H s|^2
    volk::vector<float> d_matched; //!< [antenna][slot][received codeword]
    double d_explained = 0;        //!< the sum of the burst's best scores
};

} // namespace gr::uwbstc
