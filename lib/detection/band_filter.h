// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <vector>

namespace gr::uwbstc
{

/*!
 * A zero-phase filter with power gain S / (S + knee), for a pulse whose energy spectrum S
 * peaks at 1. The receiver multiplies two filtered signals, so that is the weight that a
 * frequency gets. It is Wiener's for a template whose SNR peaks at 1 / knee.
 */
class band_filter
{
public:
    //! \param window the length of the pieces that it filters, each between zeros
    band_filter(const std::vector<float>& pulse, int window);

    const std::vector<float>& taps() const { return d_taps; }

    //! Filters `count` windows, which start `stride` apart, into consecutive ones.
    void apply(const float* windows, int stride, int count, float* out);

private:
    const std::vector<float> d_taps;
    const int d_window;
    std::vector<float> d_padded;
};

} // namespace gr::uwbstc
