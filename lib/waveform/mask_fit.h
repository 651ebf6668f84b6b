// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/uwbstc/emission_mask.h>

#include <vector>

namespace gr::uwbstc
{

/*!
 * The pulse of `length` taps that puts the most power into a mask's band.
 *
 * A power spectrum is linear in the pulse's autocorrelation, so the best one under the
 * mask solves a linear programme. The pulse is its factor of minimum phase.
 */
std::vector<float> fit_to_mask(const emission_mask& mask, double sample_rate, int length);

} // namespace gr::uwbstc
