// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <vector>

namespace gr::uwbstc
{

//! A gain of f^-exponent with a mean power of 1 within a band, and of 1 outside it.
struct band_tilt {
    double low; //!< Hz
    double high;
    double exponent;

    //! Seconds that filter() lasts.
    double duration() const;

    //! The filter of minimum phase with this gain, so that it delays no first path.
    std::vector<float> filter(double sample_rate) const;
};

} // namespace gr::uwbstc
