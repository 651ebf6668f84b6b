// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cmath>
#include <optional>

namespace gr::uwbstc
{

//! Where the parabola through three evenly spaced values peaks, in steps after the middle
//! one. Empty if it has no peak.
inline std::optional<double> parabolic_peak(double before, double middle, double after)
{
    const double bend = 2 * middle - before - after;
    if (bend > 0 && std::isfinite(bend)) {
        return (after - before) / (2 * bend);
    }
    return std::nullopt;
}

} // namespace gr::uwbstc
