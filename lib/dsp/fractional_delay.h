// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <functional>
#include <vector>

// Fractional delays by a windowed sinc. GNU Radio's interpolator is flat to only 0.25 of
// the sample rate, which a pulse of ten samples passes.
namespace gr::uwbstc
{

//! The filters for delays from 0 to 1 sample, in even steps.
class fractional_delay
{
public:
    //! \param window over the 2 * reach samples, in 2 * reach * steps + 1 points
    fractional_delay(int reach, const std::vector<float>& window);

    //! 2 * reach taps: an impulse at reach - 1 + `fraction` samples.
    const std::vector<float>& taps(double fraction) const;

private:
    std::vector<std::vector<float>> d_rows;
};

constexpr int sinc_reach = 12;

//! The taps of a delay with that reach, which is flat to 0.43 of the sample rate.
const std::vector<float>& sinc_taps(double fraction);

//! A matched filter whose outputs may lie between the samples.
class fractional_correlator
{
public:
    //! Samples that it reads on either side of those that the reference covers.
    static constexpr int reach = 4;

    explicit fractional_correlator(const std::vector<float>& reference);

    //! out[i] += the correlation that starts at samples[start + i * spacing].
    //! \param start not negative
    void
    add(const float* samples, double start, int spacing, float* out, int count) const;

private:
    const int d_length;
    std::vector<float> d_kernels; //!< [fraction of a sample][tap]
};

//! Reads a signal whose clock is not ours: x(n + delay + slope n) at each n.
class drifting_reader
{
public:
    //! Writes `count` samples of x from one on.
    using fetcher = std::function<void(std::int64_t from, int count, float* out)>;

    //! \param most_slope fixes the pieces that share a delay, so that they do not depend
    //!        on how the reading is cut
    explicit drifting_reader(double most_slope);

    void read(const fetcher& fetch,
              double delay,
              double slope,
              std::int64_t from,
              int count,
              float* out);

private:
    int d_piece;
    std::vector<float> d_samples;
};

} // namespace gr::uwbstc
