// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/sample_source.h"
#include "estimation/burst_model.h"

#include <vector>

namespace gr::uwbstc
{

//! The samples as the estimators see them: without their DC offset, and up to a limit.
class matched_filter
{
public:
    //! Both must outlive this.
    matched_filter(const burst_model& model, sample_source& source)
        : d_model(&model), d_source(&source), d_offsets(model.antennas)
    {
    }

    const burst_model& model() const { return *d_model; }

    //! Samples from here on read as zero.
    std::int64_t end() const { return std::min(d_source->end(), d_limit); }
    void set_limit(std::int64_t limit) { d_limit = limit; }

    /*!
     * Estimates each antenna's DC offset from the stretches in front of a burst's cells.
     *
     * It is the median of their means, and 0 unless that stands out of their scatter.
     * Slots without a gap have no such stretch, and the mean of their pulses must stay.
     */
    void measure_offsets(std::int64_t start);
    const std::vector<float>& offsets() const { return d_offsets; }

    void read(int antenna, std::int64_t from, int count, float* out) const;

    //! Writes the correlation with the pulse at `count` starts.
    void apply(int antenna, std::int64_t from, int count, float* out) const;

private:
    const burst_model* d_model;
    sample_source* d_source;
    std::int64_t d_limit = INT64_MAX;
    std::vector<float> d_offsets;
    mutable std::vector<float> d_samples;
};

} // namespace gr::uwbstc
