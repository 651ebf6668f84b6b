// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/stomp_code.h"
#include "detection/detector.h"

#include <vector>

namespace gr::uwbstc
{

/*!
 * The partially coherent rule (22) of the STOMP paper, over all Rake fingers.
 *
 * Let data pulses have amplitude a, and let T be the sum of the training observations,
 * each times its amplitude. In units of the noise, the MMSE estimate of the channel is
 * e T, where e is the error variance, and (22) is e (a |Y|^2 / 2 + <T, Y>). The factor e
 * is common to all symbols, so the rule needs neither the noise level nor the gain.
 * Without training T = 0; with perfect knowledge only <H, Y> is left.
 */
class stomp_detector final : public detector
{
public:
    stomp_detector(const front_end& front, int burst, const detector_choice& choice);

private:
    void find_symbols(const burst_view& input, int* symbols) override;
    void compute_llrs(const burst_view& input, const int* symbols, float* llrs) override;
    void learn_channel(const burst_view& input);
    void add_training(const float* observations);

    //! Sets d_scores for the data codeword that starts at `observations`.
    void score(const float* observations);

    //! Takes d_scores to log-likelihoods.
    float likelihood_scale(const fading_model& model) const;
    fading_model refit(const burst_view& input, const fading_model* model);

    const stomp_code& d_code;
    const bool d_knows_channel;
    const bool d_uses_training;
    const float d_energy_weight;
    std::vector<float> d_reference; //!< T or H, as [transmit antenna][antenna][tap]
    std::vector<float> d_scores;
};

} // namespace gr::uwbstc
