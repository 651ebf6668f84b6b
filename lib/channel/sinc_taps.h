// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>

namespace gr::uwbstc
{

constexpr int sinc_reach = 12;
using sinc_row = std::array<float, 2 * sinc_reach>;

/*!
 * An impulse at sinc_reach - 1 + `fraction` samples, for a fraction from 0 to 1.
 *
 * It is flat to 0.43 of the sample rate. GNU Radio's interpolator ends at 0.25, which a
 * pulse of ten samples passes.
 */
const sinc_row& sinc_taps(double fraction);

} // namespace gr::uwbstc
