// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>

namespace gr::uwbstc
{

/*!
 * Rounds samples to the 2^bits levels of a uniform mid-rise ADC with an ideal AGC.
 *
 * The range is the one with the least squared error in the loudest 32nd of the time,
 * counted as step^2 / 12 inside it and as the clipping beyond it. An AGC that counted the
 * silence between pulses too would clip them. The levels are then scaled by Bussgang's
 * gain, so that the error is orthogonal to the samples. Exact zeros, which no noise has,
 * stay zero.
 */
void quantise(float* samples, std::size_t count, int bits);

} // namespace gr::uwbstc
