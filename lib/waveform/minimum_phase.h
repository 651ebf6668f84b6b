// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <functional>
#include <vector>

namespace gr::uwbstc
{

//! Evenly spaced frequencies, in cycles per sample.
struct frequency_span {
    double first;
    double last;
    int points;
};

/*!
 * The first taps of the filter that has a gain, and as little delay as that allows.
 * \param log_gain the natural logarithm of the gain within `span`; outside, the gain is 1
 */
std::vector<float> minimum_phase(const std::function<double(double)>& log_gain,
                                 const frequency_span& span,
                                 int length);

} // namespace gr::uwbstc
