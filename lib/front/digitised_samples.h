// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/sample_source.h"
#include "front/receive_filters.h"

#include <vector>

namespace gr::uwbstc
{

/*!
 * What a receive filter and an ADC leave of a stream, on the stream's own grid of
 * samples.
 *
 * Without a quantiser it reads only round the samples that it is asked for. With one it
 * reads them all, since the AGC sets the range for each agc_period.
 */
class digitised_samples final : public sample_source
{
public:
    static constexpr int agc_period = 1 << 16; //!< in samples of the stream

    //! \param source must outlive this, which releases its samples
    digitised_samples(sample_source& source,
                      int antennas,
                      receive_filters filters,
                      int bits);

    std::int64_t end() const override { return d_source.end(); }
    //! The samples before this one owe nothing to those that the source has yet to get.
    std::int64_t settled() const;

    void read(int antenna, std::int64_t from, int count, float* out) override;
    void release(std::int64_t before) override;

private:
    //! Writes samples of the ADC, by their own numbers, before they are rounded.
    void sample(int antenna, std::int64_t from, int count, float* out);
    //! The same after it.
    void convert(int antenna, std::int64_t from, int count, float* out);

    sample_source& d_source;
    const receive_filters d_filters;
    const int d_bits;
    const int d_period; //!< the ADC's samples in an agc_period
    sample_buffer<float> d_quantised;
    std::vector<float> d_input;
    std::vector<float> d_converted;
    std::vector<float> d_interpolated;
};

} // namespace gr::uwbstc
