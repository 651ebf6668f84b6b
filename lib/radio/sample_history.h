// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/sample_buffer.h"

#include <Eigen/Core>

#include <array>
#include <complex>

namespace gr::uwbstc
{

//! Receive antennas of an SDR receiver.
constexpr int most_sdr_antennas = 2;
using per_antenna = std::array<std::complex<float>, most_sdr_antennas>;

using sample_history = sample_buffer<std::complex<float>>;

inline Eigen::Map<const Eigen::ArrayXcf>
samples_of(const sample_history& history, int antenna, std::int64_t first, int count)
{
    assert(first + count <= history.end());
    return { history.at(antenna, first), count };
}

} // namespace gr::uwbstc
