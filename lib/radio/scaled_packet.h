// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "radio/markers.h"
#include "radio/sample_history.h"

namespace gr::uwbstc
{

/*!
 * \brief The samples of one packet, at the scale at which its beacon peaks near 1.
 *
 * All that follows the preamble detector works on these, so the input's scale does not
 * matter. The beacon also tells which samples are far too large to be signal: an impulse
 * blanker makes those zero.
 */
class scaled_packet
{
public:
    explicit scaled_packet(int antennas) : d_samples(antennas) {}

    //! \param beacon where that starts
    //! \param first the earliest sample that will be read
    void open(const sample_history& input,
              const marker_plan& plan,
              std::int64_t beacon,
              std::int64_t first);
    //! Takes the samples before `end` that it still lacks.
    void take(const sample_history& input, std::int64_t end);
    void release(std::int64_t before) { d_samples.release(before); }

    const sample_history& samples() const { return d_samples; }
    //! Of these over the input's.
    float gain() const { return d_gain; }

private:
    sample_history d_samples;
    float d_gain = 1.0F;
};

} // namespace gr::uwbstc
