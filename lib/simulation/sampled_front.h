// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "acquisition/burst_finder.h"
#include "acquisition/sample_store.h"
#include "simulation/sampled_paths.h"

#include <memory>
#include <optional>

namespace gr::uwbstc
{

/*!
 * The destination's front end on sampled_paths, during one run.
 *
 * Told where the bursts start, it asks only for the samples that it reads. To acquire
 * them it takes every sample, and gives them to the burst_finder that the blocks use.
 */
class sampled_front
{
public:
    //! \param front must outlive this
    sampled_front(const link_setup& setup,
                  const front_end& front,
                  double noise_variance,
                  int bursts,
                  std::uint64_t seed);

    //! Adds to the observations of the next burst; false if it was not found.
    bool add_burst(float* observations);

private:
    //! The start that the finder gives within half a burst of this one's.
    std::optional<std::int64_t> acquire(int burst);
    //! Appends to d_store, which needs no sample before `needed` but for the finder.
    void listen(std::int64_t needed);
    //! Each fills d_samples for the codeword that starts at a sample.
    void read_store(std::int64_t start);
    void read_slots(std::int64_t start, int codeword);

    const front_end& d_front;
    const int d_codewords; //!< in a burst
    const int d_length;    //!< samples of a codeword
    sampled_paths d_paths;
    const std::int64_t d_end; //!< of the stream
    int d_burst = 0;
    std::vector<std::vector<float>> d_samples; //!< by antenna: a margin, then a codeword
    std::vector<float> d_observed;
    std::vector<std::pair<int, int>> d_spans;

    std::unique_ptr<burst_finder> d_finder;
    sample_store d_store;
    std::optional<std::int64_t> d_found; //!< and not yet used
    std::vector<float> d_chunk;
};

} // namespace gr::uwbstc
