// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "detection/burst_estimator.h"

// Soft outputs for the receivers that decide each block against a channel or a template.
namespace gr::uwbstc
{

/*!
 * After burst_estimator::refine().
 *
 * \param own_bias what a block's own noise adds to <T, C_k' Y_k> by having shaped the
 *        observations, as it does through the weighted receiver's weights
 */
void refined_llrs(burst_estimator& guess, double own_bias, int bits, float* llrs);

//! After burst_estimator::match().
void matched_llrs(burst_estimator& guess, double least_variance, int bits, float* llrs);

} // namespace gr::uwbstc
