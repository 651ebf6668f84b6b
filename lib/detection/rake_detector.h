// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/linear_code.h"
#include "detection/detector.h"
#include "detection/rake_matrix.h"
#include "detection/tree_search.h"

namespace gr::uwbstc
{

//! Maximum likelihood for a linear code on a direct link, with the true channel or with
//! its least-squares estimate from the training.
class rake_detector final : public detector
{
public:
    rake_detector(const front_end& front, int burst, const detector_choice& choice);
    void detect(const burst_view& input, int* symbols) override;
    std::uint64_t search_limit_hits() const override { return d_search.limit_hits(); }

private:
    //! Sets d_channel, and returns an estimate of the noise variance.
    double estimate_channel(const float* training);
    void set_gram(double noise_variance);

    const front_end& d_front;
    const linear_code& d_code;
    const bool d_knows_channel;
    rake_matrix d_channel;
    tree_search d_search;
    Eigen::VectorXf d_mean;
    Eigen::MatrixXf d_filters;  //!< d_channel, for the vector kernel
    Eigen::MatrixXf d_filtered; //!< H'y for each symbol time
    Eigen::MatrixXd d_time_gram;
    Eigen::MatrixXd d_gram;
    Eigen::VectorXd d_matched;
};

} // namespace gr::uwbstc
