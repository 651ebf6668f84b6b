// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "acquisition/burst_profile.h"

#include <optional>
#include <vector>

namespace gr::uwbstc
{

/*!
 * Looks for the grid of the bursts in samples of which nothing is known.
 *
 * The energy in all cells of a head peaks wherever the cells meet the pulses, which is
 * once in every cell. Two things single out the true start among those peaks: the
 * reference or training fits there in burst after burst, and nothing comes before the
 * first burst. Every term is scaled by the energy of its own burst, so that a strong one
 * cannot outvote the others.
 */
class burst_search
{
public:
    //! Searches the samples from `from` on.
    burst_search(const burst_shape& shape, const sample_span& samples, std::int64_t from);

    //! Where a head first overlaps a signal; nothing if there is only noise.
    std::optional<std::int64_t> onset() const { return d_onset; }

    /*!
     * The start of one of the first bursts, to a fraction of a window. It needs an
     * onset().
     *
     * \param reach how far a burst may start from the end of the one before
     * \param old_grid a start on the grid so far, which only clear evidence overturns
     */
    std::int64_t best_start(int reach, std::optional<std::int64_t> old_grid) const;

private:
    void measure_windows();
    void sum_heads();
    void remove_floor();
    void find_peaks();
    double fit_at(int peak) const;
    double explained_by_codewords(int peak) const;
    std::vector<double> leads_in_codewords() const;
    double silence_before(int peak) const;

    int bins_in(std::int64_t samples) const
    {
        return static_cast<int>((samples + d_bin / 2) / d_bin);
    }
    std::int64_t start_of(int bin) const
    {
        return d_from + std::int64_t{ bin - d_lead } * d_bin;
    }

    const burst_shape& d_shape;
    const sample_span& d_samples;
    const std::int64_t d_from;
    const int d_bin;  //!< samples
    const int d_lead; //!< bins of silence in front of d_from
    int d_bins = 0;
    noise_level d_noise;
    std::vector<float> d_windows; //!< energy above the noise, by the bin where they start
    std::vector<float> d_heads;   //!< the same, summed over the cells of a head
    std::vector<int> d_peaks;     //!< of d_heads
    std::optional<std::int64_t> d_onset;
};

} // namespace gr::uwbstc
