// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "detection/detector.h"

#include <gnuradio/fft/fft.h>

#include <memory>
#include <vector>

namespace gr::uwbstc
{

/*!
 * The weighted receiver, behind notches that each burst sets for itself.
 *
 * A tone is a peak in the mean spectrum of the windows. That frequency is scaled down to
 * the level around it in every window, and the search repeats, so a strong or wide tone
 * gets several notches. All windows change alike and nothing is removed outright, so a
 * notch on a peak of the signal's own only gives the template another response to learn.
 */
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

    void measure_spectrum();
    //! Returns false if no peak stands out.
    bool notch_highest_peak();
    //! \param frequency over the sample rate
    void scale_frequency(double frequency, float gain);
    burst_view notched(const burst_view& input) const;

    const std::unique_ptr<detector> d_inner;
    const int d_size; //!< of the transform
    gr::fft::fft_real_fwd d_transform;
    std::vector<float> d_windows;
    std::vector<float> d_spectrum;
};

} // namespace gr::uwbstc
