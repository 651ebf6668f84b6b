// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "radio/sample_history.h"

#include <algorithm>

namespace gr::uwbstc
{

//! Level and clipping of the input, from spot checks.
class level_meter
{
public:
    //! Reads from the latest samples, which must follow those of the last call.
    void read(const sample_history& history)
    {
        for (; d_next < history.end(); d_next += spacing) {
            for (int antenna = 0; antenna < history.antennas(); ++antenna) {
                const std::complex<float> sample = *history.at(antenna, d_next);
                add(std::abs(sample.real()));
                add(std::abs(sample.imag()));
            }
        }
    }

    //! Of a sample, where a full-scale tone has 1.
    double power() const { return d_values > 0 ? 2 * d_squares / d_values : 0.0; }
    //! The largest I or Q.
    double peak() const { return d_peak; }
    //! The share of I and Q values at full scale.
    double clipped() const { return d_values > 0 ? d_clipped / d_values : 0.0; }

private:
    // A prime, so that it visits every sample of a slot.
    static constexpr int spacing = 131;
    static constexpr float full_scale = 0.98F;

    void add(float size)
    {
        d_values += 1;
        d_squares += static_cast<double>(size) * size;
        d_clipped += size >= full_scale ? 1 : 0;
        d_peak = std::max(d_peak, size);
    }

    std::int64_t d_next = 0;
    double d_values = 0.0;
    double d_squares = 0.0;
    double d_clipped = 0.0;
    float d_peak = 0.0F;
};

} // namespace gr::uwbstc
