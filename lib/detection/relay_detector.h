// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/relay_code.h"
#include "detection/detector.h"
#include "detection/rake_matrix.h"
#include "detection/relay_amplifier.h"
#include "detection/sphere_decoder.h"
#include "estimation/path_fit.h"

#include <optional>
#include <vector>

namespace gr::uwbstc
{

//! Maximum likelihood at the destination of a relay code. While a relay speaks, its
//! forwarded noise colours the observations; they are whitened as in the paper's (4).
class relay_detector final : public detector
{
public:
    relay_detector(const front_end& front, int burst, const detector_choice& choice);
    std::uint64_t search_limit_hits() const override { return d_search.limit_hits(); }

private:
    void find_symbols(const burst_view& input, int* symbols) override;
    void compute_llrs(const burst_view& input, const int* symbols, float* llrs) override;
    void read_channels(const channel_knowledge& channels);
    void estimate_channels(const float* training);
    //! Sets d_amplification, and the period, from the report that ends the training.
    void read_report(const float* training, int index);
    //! From the training and the decided data together.
    void refit_channels(const burst_view& input, const int* symbols, path_fit& fit);
    void decide_all(const burst_view& input, int* symbols);
    //! The observations of a symbol time in a relay's period.
    const float*
    heard_at(const float* observations, int codeword, int index, int time) const;

    //! For d_direct and d_downlink.
    //! \param noise the covariance of the relay's amplitudes, over d_noise_variance
    void set_period(int index, const Eigen::Matrix2d& gain, const Eigen::Matrix2d& noise);
    void match(const float* observations);

    const relay_code& d_code;
    const bool d_knows_channels;
    const std::vector<int> d_preamble;
    std::optional<path_fit> d_fit; //!< if the decisions refine the channels
    double d_noise_variance = 0;
    //! By relay: from the source's amplitudes to its own.
    std::vector<Eigen::Matrix2d> d_amplification;
    const front_end d_relay_front;
    relay_amplifier d_amplifier;
    rake_matrix d_direct;
    rake_matrix d_downlink;
    sphere_decoder d_search;
    //! By relay: its second half's channel, times the inverse of the noise covariance.
    //! The columns are for the relayed amplitudes, then for the source's new ones.
    std::vector<Eigen::Matrix<double, Eigen::Dynamic, 4>> d_filters;
    Eigen::MatrixXd d_gram;
    Eigen::VectorXd d_matched;
};

} // namespace gr::uwbstc
