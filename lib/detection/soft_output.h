// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/code_base.h"

#include <vector>

namespace gr::uwbstc
{

//! No LLR is larger than this, which is odds of 500 million to one.
constexpr float largest_llr = 20;

//! The bits that a symbol carries for error correction: floor(log2(alphabet)).
int soft_bits(const code_base& code);

//! Turns the scores of one choice into probabilities in proportion to exp(scale * score).
//! The highest is 1, and the sum is returned.
float to_probabilities(float* scores, int count, float scale);

//! Writes ln(P(1) / P(0)) for each bit of a symbol, the most significant first.
//! \param probabilities of the first 2^bits symbols, in proportion; they are overwritten
void write_llrs(float* probabilities, int bits, float* llrs);

//! The same for the steps of a differential code.
//! \param indices the probabilities of each codeword's index, as [codeword][alphabet]
void write_step_llrs(
    const float* indices, int codewords, int alphabet, int bits, float* llrs);

//! The sum of squares, without the loss of a long sum in single precision.
double total_energy(const float* values, std::size_t count);

//! A variance from the part of an energy that a fit leaves; rounding sets its floor.
double residual_variance(double total, double explained, double degrees_of_freedom);

//! A model of observations in which noise and channel are both white and Gaussian.
struct fading_model {
    //! Takes |sum of a y|^2 to a log-likelihood, if the squares of the amplitudes a add
    //! up to `energy`.
    float scale(double energy) const;

    double noise = 0;  //!< the variance of an observation's noise
    double signal = 0; //!< that of its channel
};

/*!
 * Fits a fading_model without trusting the decisions, which favour strong noise.
 *
 * \param refit takes a model to the one that its soft decisions show, as in the EM
 *        algorithm; a null one stands for hard decisions
 */
template <class Refit>
fading_model fit_fading(Refit refit)
{
    constexpr int most_rounds = 8;
    constexpr double settled = 0.98;
    fading_model model = refit(nullptr);
    for (int round = 0; round < most_rounds; ++round) {
        const double before = model.signal;
        model = refit(&model);
        if (model.signal >= settled * before) {
            break;
        }
    }
    return model;
}

} // namespace gr::uwbstc
