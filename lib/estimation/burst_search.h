// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "estimation/drift_estimator.h"
#include "estimation/timing_statistic.h"

#include <optional>
#include <vector>

namespace gr::uwbstc
{

/*!
 * Finds the grid of the bursts in a stream, by the timing statistic.
 *
 * The energy of a head peaks once in each cell, and every peak is a candidate for a
 * start; in a dense burst, every peak of the known codewords' z is. A grid is one
 * candidate in each burst's length, and scores the sum of their z for the known
 * codewords. Silence before a burst is known too, so it counts for the first. The search
 * ends when one grid leads all others by more than chance, or after look_ahead().
 *
 * It moves in fixed strides, so how the samples arrive makes no difference.
 */
class burst_search
{
public:
    //! \param from the earliest start
    //! \param expected a start on the grid that wins unless another is clearly better
    burst_search(const matched_filter& filter,
                 std::int64_t from,
                 std::optional<std::int64_t> expected = std::nullopt);

    //! The most samples that it reads from the onset of a signal on.
    static std::int64_t look_ahead(const burst_model& model);
    //! How many samples before `from` it reads.
    static int lead(const burst_model& model);

    /*!
     * Goes on through the samples before `end`.
     *
     * \param is_last whether no more will come
     * \return starts on the grid that it has found, of which the first and last may hold
     *         no burst; else none
     */
    std::vector<std::int64_t> run(std::int64_t end, bool is_last);

    //! No start that it gives is earlier.
    std::int64_t earliest() const { return d_earliest; }
    //! A start on each of the few grids with the highest scores, the best first.
    const std::vector<std::int64_t>& leaders() const { return d_leaders; }
    const drift_estimator& clock() const { return d_clock; }
    void expect(std::int64_t start) { d_expected = start; }

private:
    double slope() const { return d_clock.slope(0.01); }

    struct candidate {
        std::int64_t start;
        double energy;              //!< the z of its head
        double level;               //!< the mean energy of a window on its cells
        double noise;               //!< and of one between them
        double fit = 0;             //!< the z of its known codewords
        double opening = -INFINITY; //!< the same with silence before them
    };

    struct grid {
        std::vector<std::int64_t> starts;
        Eigen::ArrayXd votes; //!< by bursts after the earliest that any grid can have
        const candidate* strongest = nullptr;
    };

    static bool is_weaker(const candidate& a, const candidate& b)
    {
        return a.energy < b.energy;
    }

    void filter_until(std::int64_t end);
    int bins_in(int samples) const { return (samples + d_bin / 2) / d_bin; }
    //! Each is for `count` starts, a bin apart. The energies come in units of `scale`.
    Eigen::ArrayXf head_energies(std::int64_t first, int count, double& scale) const;
    Eigen::ArrayXf known_fits(std::int64_t first, int count) const;
    //! \param around the energies of the heads within a cell, with its own in the middle
    candidate by_energy(std::int64_t start, const Eigen::ArrayXd& around) const;
    void add_candidates(std::int64_t last);
    void fit_candidates();
    void fit(candidate& tried, double noise);
    grid grid_through(const candidate& anchor,
                      std::int64_t origin,
                      double full_weight,
                      std::int64_t last_vote) const;
    //! The best first.
    std::vector<grid> grids(std::int64_t last_vote) const;
    std::vector<std::int64_t> judge(std::int64_t onset, bool is_last);
    void forget_silence();

    const burst_model* d_model;
    matched_filter d_filter;
    drift_estimator d_clock;
    std::optional<std::int64_t> d_expected;
    int d_bin;             //!< samples
    int d_stride;          //!< bins
    double d_gate;         //!< the z of a head that is worth a closer look
    std::int64_t d_origin; //!< the first sample of bin 0
    std::int64_t d_earliest;
    std::vector<std::int64_t> d_leaders;
    std::int64_t d_next; //!< the first bin that has not been tried as a start
    sample_buffer<float> d_filtered;
    sample_buffer<double> d_bins; //!< their energy
    std::vector<candidate> d_candidates;
    std::size_t d_fitted = 0; //!< the first of them
    std::optional<std::int64_t> d_onset;
    std::int64_t d_due = 0; //!< the start from which judge() is called again
    bool d_is_confirmed = false;
};

} // namespace gr::uwbstc
