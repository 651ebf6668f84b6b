// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "detection/band_filter.h"
#include "detection/burst_estimator.h"
#include "detection/clock_compensator.h"

#include <vector>

namespace gr::uwbstc
{

/*!
 * Neighbouring blocks hardly drift apart, so Viterbi's search gives a first guess without
 * the slope. In a fade most of that guess is wrong, and noise can outdo the true slope.
 * So the best few slopes are each refined as by the template receiver, and then compared.
 */
class differential_compensator final : public clock_compensator
{
public:
    differential_compensator(const front_end& front,
                             const detector_choice& choice,
                             int burst);

private:
    delay_line find_delays(const burst_view& input, int* symbols) override;
    void guess_pulses(const std::vector<int>& indices);

    //! The start of the window that holds most of the template's energy.
    int best_start(double slope);

    //! Improves the first guess under a slope, and returns its template's energy.
    float refine(const burst_view& input, double slope);

    const int d_extension; //!< of the window, on either side
    band_filter d_filter;
    const int d_width;              //!< of the extended window, once filtered
    burst_estimator d_first_guess;  //!< on d_filtered
    burst_estimator d_guess;        //!< on d_shifted
    volk::vector<float> d_filtered; //!< the extended windows
    std::vector<float> d_shifted;   //!< the plain windows, cut from those
};

} // namespace gr::uwbstc
