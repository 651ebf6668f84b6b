// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio/sample_history.h"

#include "kernels/baseband.h"

#include <algorithm>
#include <cassert>
#include <utility>

namespace gr::uwbstc
{
namespace
{

// The detector takes fourth powers of sums of samples, which must fit a float.
constexpr float largest_sample = 1e6F;
// Storage over depth: more means fewer moves, less stays in the cache.
constexpr int history_slack = 4;

} // namespace

sample_history::sample_history(int antennas, int depth)
    : d_depth(depth),
      d_size(depth),
      d_first(-depth),
      d_samples(antennas, std::vector<sample>(history_slack * depth))
{
}

const sample_history::sample* sample_history::at(int antenna, std::int64_t number) const
{
    assert(number >= end() - d_depth && number < end());
    return d_samples[antenna].data() + (number - d_first);
}

sample_history::sample* sample_history::at(int antenna, std::int64_t number)
{
    return const_cast<sample*>(std::as_const(*this).at(antenna, number));
}

Eigen::Map<const Eigen::ArrayXcf>
sample_history::samples(int antenna, std::int64_t first, int count) const
{
    assert(first + count <= end());
    return { at(antenna, first), count };
}

void sample_history::append(const sample* const* inputs, int count)
{
    assert(count <= d_depth);
    if (d_size + count > history_slack * d_depth) {
        for (auto& samples : d_samples) {
            std::copy_n(samples.data() + d_size - d_depth, d_depth, samples.data());
        }
        d_first = end() - d_depth;
        d_size = d_depth;
    }
    for (int antenna = 0; antenna < antennas(); ++antenna) {
        kernels::copy_bounded(
            inputs[antenna], count, largest_sample, d_samples[antenna].data() + d_size);
    }
    d_size += count;
}

} // namespace gr::uwbstc
