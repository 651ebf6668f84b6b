// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <vector>

namespace gr::uwbstc
{

//! Correlates samples with a reference at places that lie between them.
class fractional_taps
{
public:
    //! Samples that it reads on either side of those that the reference covers.
    static constexpr int reach = 4;

    explicit fractional_taps(const std::vector<float>& reference);

    //! out[i] += the correlation that starts at samples[start + i * spacing].
    void
    add(const float* samples, double start, int spacing, float* out, int count) const;

private:
    const int d_length;
    std::vector<float> d_kernels; //!< [fraction of a sample][tap]
};

} // namespace gr::uwbstc
