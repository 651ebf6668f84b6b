// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <vector>

namespace gr::uwbstc
{

//! The index of the largest score, without the branches that noise makes unpredictable.
inline int best_index(const std::vector<float>& scores)
{
    int best = 0;
    float highest = scores[0];
    for (int i = 1; i < static_cast<int>(scores.size()); ++i) {
        best += (i - best) * static_cast<int>(scores[i] > highest);
        highest = scores[i] > highest ? scores[i] : highest;
    }
    return best;
}

} // namespace gr::uwbstc
