// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <Eigen/Core>

#include <array>
#include <complex>
#include <cstdint>
#include <vector>

namespace gr::uwbstc
{

//! Receive antennas of an SDR receiver.
constexpr int most_sdr_antennas = 2;
using per_antenna = std::array<std::complex<float>, most_sdr_antennas>;

//! The latest samples of every receive antenna, by their number in the stream.
class sample_history
{
public:
    using sample = std::complex<float>;

    //! \param depth samples before end() that stay readable. Those before the start of
    //!        the stream are zero.
    sample_history(int antennas, int depth);

    int antennas() const { return static_cast<int>(d_samples.size()); }
    //! The number of the next sample to come.
    std::int64_t end() const { return d_first + d_size; }
    const sample* at(int antenna, std::int64_t number) const;
    sample* at(int antenna, std::int64_t number);
    Eigen::Map<const Eigen::ArrayXcf>
    samples(int antenna, std::int64_t first, int count) const;

    //! Takes at most `depth` samples of each antenna. NaN and absurd values become zero.
    void append(const sample* const* inputs, int count);

private:
    int d_depth;
    int d_size;
    std::int64_t d_first;
    std::vector<std::vector<sample>> d_samples;
};

} // namespace gr::uwbstc
