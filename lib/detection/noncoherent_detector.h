// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "detection/detector.h"
#include "detection/differential_metrics.h"

#include <memory>
#include <vector>

namespace gr::uwbstc
{

/*!
 * Decides each unitary codeword alone, without a channel: the highest |C_c' Y|^2, which
 * is the generalised likelihood ratio test. For PPM that is energy detection, and for a
 * transmitted reference the sign of the two windows' correlation.
 */
class noncoherent_detector final : public detector
{
public:
    noncoherent_detector(const front_end& front, int burst);

private:
    void find_symbols(const burst_view& input, int* symbols) override;
    void compute_llrs(const burst_view& input, const int* symbols, float* llrs) override;

    //! Sets d_scores for a data codeword, and returns |Y|^2.
    float score(const burst_view& input, int codeword);
    fading_model refit(const burst_view& input, const fading_model* model);

    const std::unique_ptr<differential_metrics> d_metrics;
    std::vector<float> d_scores;
};

} // namespace gr::uwbstc
