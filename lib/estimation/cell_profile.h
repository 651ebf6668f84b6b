// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "estimation/burst_profile.h"

#include <Eigen/Core>

namespace gr::uwbstc
{

//! The profile of a burst whose cells have quiet stretches between them.
class cell_profile final : public burst_profile
{
public:
    cell_profile(const matched_filter& filter,
                 std::int64_t start,
                 double slope,
                 int cells,
                 timing_reach reach);

    bool is_present(double false_alarm) const override;
    int window() const override { return d_from + d_window; }
    int onset() const override { return d_from + d_onset; }
    bool is_within_reach() const override
    {
        return window() < d_reach.late - d_bin / 2 &&
               -onset() < d_reach.early - d_bin / 2;
    }
    double fit() const override { return fit_at(window()); }
    //! Half of what fit() would be if the burst's energy were that of the known
    //! codewords.
    double least_fit() const override;
    bool has_known_codewords() const override
    {
        return d_known_cells == d_model->known_cells;
    }
    double gain() const override
    {
        return d_sent > 0 ? std::max(d_excess, 0.0) / d_sent : 0;
    }
    double noise_variance() const override { return d_noise; }
    double best_shift(double spread) const override;
    //! That is, whether it doubles the SINR.
    bool is_clearly_better(int shift, int other) const override;

    //! As fit(), in another window.
    double fit_at(int delay) const;

private:
    //! For each shift within the reach.
    Eigen::ArrayXf sinr() const;
    bool is_window() const { return !d_model->has_fingers; }
    std::vector<Eigen::ArrayXd> read_cells(const matched_filter& filter,
                                           std::int64_t start,
                                           double slope,
                                           int cells,
                                           int size,
                                           const std::vector<bool>& is_jammed);
    bool find_jammed(const std::vector<Eigen::ArrayXd>& cells,
                     std::vector<bool>& is_jammed) const;
    void add_cell(int index, const Eigen::ArrayXXf& filtered);
    void estimate_power();
    void test_energy(const std::vector<Eigen::ArrayXd>& cells);

    const burst_model* d_model;
    timing_reach d_reach;
    int d_from; //!< the delay of each array's first entry
    int d_bin;
    int d_cells = 0;            //!< those within the samples
    std::vector<int> d_indices; //!< and their numbers
    int d_known_cells = 0;
    double d_sent = 0; //!< the energy that was sent in them
    std::size_t d_next_pulse = 0;

    // By delay, and summed over the receive antennas.
    Eigen::ArrayXd d_energy;
    Eigen::ArrayXd d_known_energy;
    Eigen::ArrayXXd d_explained; //!< with a column for each transmit antenna
    //! In proportion to the power of the response, or of each transmit antenna's.
    Eigen::ArrayXXd d_powers;

    //! The known pulses, each times its amplitude, with a column for each antenna pair.
    Eigen::ArrayXXf d_sums;
    Eigen::ArrayXXf d_training_sums;

    int d_window = 0;
    int d_onset = 0;
    int d_quiet = 0;
    double d_noise = 0;
    double d_leak_gain = 0; //!< takes d_powers to what the data of a cell give
    double d_level = 0;     //!< the mean energy of a cell in the window
    double d_excess = 0;    //!< energy above the noise in the window
    double d_presence = 0;
};

} // namespace gr::uwbstc
