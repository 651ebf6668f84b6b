// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

namespace gr::uwbstc
{

//! Samples [first, end) of a stream, which belong to the caller. All others read as zero.
struct sample_span {
    std::vector<const float*> antennas; //!< each points to sample `first`
    std::int64_t first = 0;
    std::int64_t end = 0;

    sample_span until(std::int64_t limit) const
    {
        return { antennas, first, std::clamp(limit, first, end) };
    }

    void copy(int antenna, std::int64_t from, std::int64_t count, float* out) const
    {
        const std::int64_t before = std::clamp<std::int64_t>(first - from, 0, count);
        const std::int64_t through = std::clamp(end - from, before, count);
        std::fill_n(out, before, 0.0F);
        if (through > before) {
            std::copy_n(antennas[antenna] + (from + before - first),
                        through - before,
                        out + before);
        }
        std::fill(out + through, out + count, 0.0F);
    }
};

} // namespace gr::uwbstc
