// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <volk/volk_alloc.hh>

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

    //! Of a filtered window: zeros fill it up to whole vectors, which is faster to work
    //! on.
    int length() const { return d_length; }

    //! Windows that start `stride` apart.
    struct source {
        const float* samples;
        int stride;
        int windows;
    };

    //! Filters `count` of them from `first` on, to their places among consecutive ones.
    void apply(const source& in, int first, int count, float* out);

private:
    void apply_padded(const float* window, float* out);

    const std::vector<float> d_taps;
    const int d_window;
    const int d_length;
    std::vector<float> d_padded;
    volk::vector<float> d_kernel_taps; //!< empty where they would not fit the cache
};

} // namespace gr::uwbstc
