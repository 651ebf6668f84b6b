// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "estimation/matched_filter.h"
#include "estimation/timing_statistic.h"

#include <Eigen/Core>

namespace gr::uwbstc
{

//! By how many samples a burst may miss a start.
struct timing_reach {
    timing_reach(int either) : early(either), late(either) {} // NOLINT: meant to convert
    timing_reach(int before, int after) : early(before), late(after) {}

    int early;
    int late;
};

/*!
 * The timing statistic and the power delay profile of one burst, near a start.
 *
 * Delays and shifts are in samples after that start.
 */
class burst_profile
{
public:
    /*!
     * \param slope the delay that the cells gain in a sample
     * \param cells how many of the head's to read
     */
    burst_profile(const matched_filter& filter,
                  std::int64_t start,
                  double slope,
                  int cells,
                  timing_reach reach);

    //! Whether noise alone would explain as much with at most this probability.
    bool is_present(double false_alarm) const;

    //! Where the window begins that explains the most.
    int window() const { return d_from + d_window; }
    //! Where the response sets in, which differs less from channel to channel.
    int onset() const { return d_from + d_onset; }
    //! Whether neither is at an end of the delays that were tried.
    bool is_within_reach() const
    {
        return window() < d_reach.late - d_bin / 2 &&
               -onset() < d_reach.early - d_bin / 2;
    }
    //! The z of the known codewords in that window, or in another.
    double fit() const { return fit_at(window()); }
    double fit_at(int delay) const;
    //! Whether all known codewords lie within the samples.
    bool has_known_codewords() const { return d_known_cells == d_model->known_cells; }
    //! What fit() would be if the burst's energy were that of the known codewords.
    double expected_fit() const;

    //! The energy above the noise in the window, over the energy that was sent.
    double gain() const { return d_sent > 0 ? std::max(d_excess, 0.0) / d_sent : 0; }
    //! Of the matched filter's output between the cells.
    double noise_variance() const { return d_noise; }

    //! The shift at which the receiver has the highest SINR, given that shifts scatter by
    //! about `spread`.
    double best_shift(double spread) const;
    //! Whether one shift doubles the SINR of another, beyond chance.
    bool is_clearly_better(int shift, int other) const;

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
