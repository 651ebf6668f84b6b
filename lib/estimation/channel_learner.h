// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "estimation/channel_estimator.h"
#include "estimation/response_denoiser.h"

#include <map>

namespace gr::uwbstc
{

//! What the equaliser knows of a burst's channel.
struct channel_belief {
    //! By receive antenna, with a column for each transmit antenna.
    std::vector<Eigen::MatrixXf> responses;
    //! By transmit antenna: what the noise of a unit pulse that was in the fit adds to
    //! its own correlation with the responses.
    std::vector<double> own_noise;
    double noise_variance = 0; //!< within the pulse's band
};

//! Fits the responses to a burst's first codewords by least squares, and denoises them.
class channel_learner
{
public:
    //! \param line must outlive this
    //! \param preamble codewords
    channel_learner(const timeline& line, int preamble);

    //! The share of the data's energy that the known codewords leave open without noise.
    double blind_share() const;

    //! The next fit is a burst's first.
    void restart() { d_fitted.clear(); }

    //! \param heard by receive antenna
    //! \param amplitudes known or decided, as [codeword][antenna][slot]
    channel_belief learn(const std::vector<Eigen::VectorXf>& heard,
                         const float* amplitudes,
                         int codewords);

private:
    //! The pulses of the known codewords, and then of random data.
    std::vector<sent_pulse> typical_pulses(int codewords) const;
    //! By how much overlapping pulses raise the error over that of lone ones.
    double noise_gain(int codewords);

    const timeline& d_line;
    const int d_preamble;
    const int d_known; //!< codewords
    const response_denoiser d_denoiser;
    std::map<int, double> d_noise_gains;   //!< by codewords
    std::vector<Eigen::MatrixXf> d_fitted; //!< where the next fit starts from
};

} // namespace gr::uwbstc
