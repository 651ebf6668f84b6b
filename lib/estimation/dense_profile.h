// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "estimation/burst_profile.h"

#include <Eigen/Core>

namespace gr::uwbstc
{

//! Adds, for each delay, the squares of the correlations with the model's `contrast`.
//! \param filtered one receive antenna's, with the model's known_span more values
void add_known_power(const burst_model& model,
                     const float* filtered,
                     Eigen::ArrayXd& power);

//! The z of that power in a window, against the mean square of all that was correlated.
double dense_deviate(const burst_model& model, double power, double level);

/*!
 * The profile of a burst whose echoes leave no quiet stretch, from its known codewords.
 *
 * Data fit the known codewords by chance far more than noise does, and only the samples
 * can tell by how much. So the windows on either side are the rivals that a start has to
 * beat. The window is placed on the least-squares responses, which have no sidelobes.
 */
class dense_profile final : public burst_profile
{
public:
    dense_profile(const matched_filter& filter, std::int64_t start, timing_reach reach);

    bool is_present(double false_alarm) const override;
    int window() const override { return d_window; }
    int onset() const override { return d_window; }
    bool is_within_reach() const override
    {
        return -d_reach.early < d_window && d_window < d_reach.late;
    }
    double fit() const override { return d_fit; }
    double least_fit() const override { return d_rival; }
    bool has_known_codewords() const override { return d_is_whole; }
    double gain() const override { return d_gain; }
    double noise_variance() const override { return d_noise; }
    double best_shift(double spread) const override;
    bool is_clearly_better(int shift, int other) const override;

    //! Whether what lies in front of the burst is stronger than its noise.
    bool is_louder_before(double false_alarm) const;

private:
    //! Sets d_noise and d_caught, and returns the gain in the window at each shift.
    Eigen::ArrayXd fit_responses(const matched_filter& filter, std::int64_t start);

    const burst_model& d_model;
    const timing_reach d_reach;
    const bool d_is_whole;
    int d_window = 0;
    double d_noise = 0;
    double d_gain = 0;
    //! By shift: the energy that the window catches, over the variance of a response's
    //! value.
    Eigen::ArrayXd d_caught;
    double d_fit = 0;
    double d_rival = 0;
    mean_square d_before{ 0, 0 };
};

} // namespace gr::uwbstc
