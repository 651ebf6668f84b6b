// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <limits>
#include <vector>

namespace gr::uwbstc
{

//! Keeps the highest score offered, without the branches that noise makes unpredictable.
struct running_best {
    void offer(int candidate, float value)
    {
        index = value > score ? candidate : index;
        score = value > score ? value : score;
    }

    int index = 0;
    float score = -std::numeric_limits<float>::infinity();
};

inline int best_index(const float* scores, int count)
{
    running_best winner;
    for (int i = 0; i < count; ++i) {
        winner.offer(i, scores[i]);
    }
    return winner.index;
}

inline int best_index(const std::vector<float>& scores)
{
    return best_index(scores.data(), static_cast<int>(scores.size()));
}

} // namespace gr::uwbstc
