// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "detection/detector.h"
#include "detection/rake_matrix.h"

namespace gr::uwbstc
{

//! What a Rake on a direct link knows of each burst's channel: the truth, or the
//! least-squares estimate from a trained_code's training.
class rake_channel : public rake_matrix
{
public:
    //! A codeword s is taken to give gain * H s, in white noise of this variance.
    struct soft_model {
        double gain;
        double variance;
    };

    rake_channel(const front_end& front, const detector_choice& choice);

    void learn(const burst_view& input);

    //! As the tags or the training show it; 0 if they do not.
    double noise_variance() const { return d_noise_variance; }

    //! \param explained the sum of 2 s'H'y - |H s|^2 over the burst's decisions s
    soft_model model(const burst_view& input, double explained) const;

private:
    void estimate(const float* training);

    const front_end& d_front;
    const bool d_is_known;
    double d_noise_variance = 0;
    Eigen::VectorXf d_mean;
    double d_estimate_power = 0; //!< the mean over the first columns' entries
};

} // namespace gr::uwbstc
