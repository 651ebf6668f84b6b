// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/linear_code.h"
#include "detection/detector.h"
#include "detection/rake_channel.h"
#include "detection/sphere_decoder.h"

namespace gr::uwbstc
{

//! Maximum likelihood for a linear code on a direct link, with the true channel or with
//! its least-squares estimate from the training.
class rake_detector final : public detector
{
public:
    rake_detector(const front_end& front, int burst, const detector_choice& choice);
    std::uint64_t search_limit_hits() const override { return d_search.limit_hits(); }

private:
    void find_symbols(const burst_view& input, int* symbols) override;
    void compute_llrs(const burst_view& input, const int* symbols, float* llrs) override;
    void set_gram();

    //! Sets d_matched for a codeword.
    void match(const float* observations);

    const linear_code& d_code;
    rake_channel d_channel;
    sphere_decoder d_search;
    Eigen::MatrixXf d_filters;  //!< d_channel, for the vector kernel
    Eigen::MatrixXf d_filtered; //!< H'y for each symbol time
    Eigen::MatrixXd d_time_gram;
    Eigen::MatrixXd d_gram;
    Eigen::VectorXd d_matched;
};

} // namespace gr::uwbstc
