// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "radio/markers.h"
#include "radio/sample_history.h"

#include <optional>

namespace gr::uwbstc
{

struct beacon_hit {
    std::int64_t start; //!< of the beacon, to within a period
    double frequency;   //!< radians per sample, up to whole turns per period
    bool is_certain;    //!< whether noise all but never looks so like a beacon
};

/*!
 * \brief A delay-and-correlate preamble detector: finds the beacon that opens a preamble.
 *
 * With y the input less its local mean and P the marker period, c(t) is the sum of
 * y(n + P) y*(n) over one period from t and over the antennas. It gathers the energy of
 * all echoes of both transmit antennas, and a carrier offset only turns it. With p(k) the
 * N sign changes of the beacon, the detector compares
 *
 *     |sum p(k) c(t + kP)|^2 / (N sum |c(t + kP)|^2)
 *
 * with a constant. The ratio lies between 0 and 1 whatever the gain. On noise it exceeds
 * r with a probability of about (1 - r)^(N - 1); a steady tone gives 0, as the p(k) do.
 * Each c is divided by the local power first, so that a burst of noise does not drown the
 * rest of a beacon.
 */
class preamble_detector
{
public:
    explicit preamble_detector(const marker_plan& plan);

    //! Samples that scan() reads: fewer than the shortest packet has.
    int span() const;
    //! Samples in which scan() looks for the start of a beacon.
    int stride() const;

    std::optional<beacon_hit> scan(const sample_history& history, std::int64_t from);

private:
    using sample = std::complex<float>;

    //! Of a span of the local mean.
    struct block_level {
        double energy; //!< of y
        double gain;   //!< keeps the products within a float's range
    };

    void centre_blocks(const sample_history& history, std::int64_t from);
    void sum_products(const sample_history& history, std::int64_t from);
    int step_start(int step) const;

    int d_period;
    std::vector<float> d_changes; //!< p
    std::vector<float> d_ones;
    std::vector<block_level> d_levels;
    std::vector<std::vector<sample>> d_centred; //!< y of each antenna, times the gains
    std::vector<sample> d_products;             //!< y(n + P) y*(n)
    std::vector<sample> d_steps;                //!< their sums over a quarter period
    std::vector<sample> d_sums;                 //!< c
    std::vector<float> d_powers;                //!< |c|^2
    std::vector<sample> d_matches;              //!< the numerator's sum
    std::vector<float> d_totals;                //!< the denominator's sum
};

} // namespace gr::uwbstc
