// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "detection/band_filter.h"
#include "detection/burst_estimator.h"
#include "detection/detector.h"

#include <utility>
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

private:
    void find_symbols(const burst_view& input, int* symbols) override;
    void compute_llrs(const burst_view& input, const int* symbols, float* llrs) override;
    //! \param total the energy of d_filtered
    void estimate_weights(float total);

    //! Whether every decision leads by more than the weights could take from it.
    bool leads_by_enough();
    void decide_with_weights();
    double own_bias() const;

    //! Averaging over half a pulse steadies the power without blurring the echoes.
    int reach() const { return static_cast<int>(d_band_filter.taps().size()) / 4; }

    //! The first and last samples of a row over which one's power is averaged.
    std::pair<int, int> neighbours(int sample) const;

    band_filter d_band_filter;
    const int d_row; //!< of d_filtered, whose windows end in zeros
    burst_estimator d_estimator;
    bool d_has_weighted = false; //!< the latest burst
    volk::vector<float> d_filtered;
    volk::vector<float> d_sum;     //!< the template from which the weights come
    std::vector<float> d_power;    //!< [antenna][tap]
    volk::vector<float> d_weights; //!< [antenna][tap]
};

} // namespace gr::uwbstc
