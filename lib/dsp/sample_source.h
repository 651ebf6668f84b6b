// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/sample_buffer.h"
#include "kernels/vector_kernels.h"

#include <cmath>

namespace gr::uwbstc
{

//! A stream of real samples that can be read in any order, and again with the same
//! result.
class sample_source
{
public:
    virtual ~sample_source() = default;

    //! The number of samples so far.
    virtual std::int64_t end() const = 0;
    //! Those before the first and from end() on read as zero.
    virtual void read(int antenna, std::int64_t from, int count, float* out) = 0;
    //! No sample before this one will be read again.
    virtual void release(std::int64_t before) = 0;
};

//! Holds the samples that come in pieces. NaN and infinity become zero.
class pushed_samples final : public sample_source
{
public:
    //! \param lead how many zeros in front of the stream at() can reach
    explicit pushed_samples(int antennas, int lead = 0) : d_buffer(antennas, -lead)
    {
        d_buffer.extend(lead);
    }

    //! Valid until the next push().
    const float* at(int antenna, std::int64_t number) const
    {
        return d_buffer.at(antenna, number);
    }

    //! Takes samples [first, first + count) of every antenna.
    void push(const float* const* antennas, std::int64_t first, int count)
    {
        const std::int64_t at = d_buffer.extend(count);
        for (int antenna = 0; antenna < d_buffer.antennas(); ++antenna) {
            float* kept = d_buffer.at(antenna, at);
            std::copy_n(antennas[antenna] + first, count, kept);
            if (!std::isfinite(kernels::dot(kept, kept, count))) {
                std::replace_if(
                    kept, kept + count, [](float x) { return !std::isfinite(x); }, 0.0F);
            }
        }
    }

    std::int64_t end() const override { return d_buffer.end(); }
    void read(int antenna, std::int64_t from, int count, float* out) override
    {
        d_buffer.copy(antenna, from, count, out);
    }
    void release(std::int64_t before) override { d_buffer.release(before); }

private:
    sample_buffer<float> d_buffer;
};

} // namespace gr::uwbstc
