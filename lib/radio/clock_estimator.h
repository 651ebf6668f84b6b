// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/tracking_loop.h"
#include "radio/channel_probe.h"

namespace gr::uwbstc
{

//! Estimates the sampling clock offset from a line through the times of a packet's
//! pilots. Each is timed to a fraction of a sample, against the opening's responses.
class clock_estimator
{
public:
    explicit clock_estimator(const pulse_responses& opening);

    //! \param slip whole samples by which this pilot was read later than it was due
    void add(const pulse_responses& heard, int slip);
    void add_missing();

    //! By how much the sender's clock is faster. NaN before the second pilot.
    //! \param distance samples that it sends from one pilot to the next
    double ppm(int distance) const;

private:
    std::vector<pulse_responses> d_delayed; //!< the opening's, by -1 to 1 samples
    tracking_loop d_line;
    int d_pilots = 0;
    int d_slips = 0;
};

} // namespace gr::uwbstc
