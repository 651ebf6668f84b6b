// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "detection/detector.h"
#include "detection/tone_notch.h"

#include <memory>
#include <vector>

namespace gr::uwbstc
{

//! The weighted receiver, behind a tone_notch. A notch on a peak of the signal's own only
//! gives the template another response to learn.
class notched_detector final : public detector
{
public:
    notched_detector(const front_end& front, int burst);

    double clock_offset() const override { return d_inner->clock_offset(); }
    const float* compensated(const burst_view& input) const override
    {
        return d_inner->compensated(notched(input));
    }

private:
    void find_symbols(const burst_view& input, int* symbols) override;
    void compute_llrs(const burst_view& input, const int* symbols, float* llrs) override;
    burst_view notched(const burst_view& input) const;

    const std::unique_ptr<detector> d_inner;
    tone_notch d_notch;
    std::vector<float> d_windows;
};

} // namespace gr::uwbstc
