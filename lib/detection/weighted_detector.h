// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "detection/burst_estimator.h"
#include "detection/detector.h"

#include <vector>

namespace gr::uwbstc
{

/*!
 * The template receiver with Wiener weights in frequency and in time.
 *
 * A template loses against the true response by the noise that it holds. Much of that
 * lies where the signal is not: outside the pulse's band, and between the echoes. So the
 * windows are filtered to the band, decided, scaled sample by sample by the share of
 * signal in the template's power, and decided again.
 */
class weighted_detector final : public detector
{
public:
    weighted_detector(const front_end& front, int burst);
    void detect(const burst_view& input, int* symbols) override;

private:
    void filter_windows(const float* observations);
    void estimate_weights();

    const front_end& d_front;
    burst_estimator d_estimator;
    const std::vector<float> d_band_filter;
    std::vector<float> d_padded; //!< one window between two runs of zeros
    std::vector<float> d_filtered;
    std::vector<float> d_power;   //!< [antenna][tap]
    std::vector<float> d_weights; //!< [antenna][tap]
};

} // namespace gr::uwbstc
