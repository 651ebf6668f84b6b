// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/vector_kernels.h"

#include <vector>

namespace gr::uwbstc
{

//! The whole convolution. It is faster with the shorter of the two as `taps`.
inline std::vector<float> convolved(const std::vector<float>& signal,
                                    const std::vector<float>& taps)
{
    std::vector<float> sum(signal.size() + taps.size() - 1);
    for (std::size_t i = 0; i < taps.size(); ++i) {
        kernels::scale_add(signal.data(), taps[i], &sum[i], signal.size());
    }
    return sum;
}

} // namespace gr::uwbstc
