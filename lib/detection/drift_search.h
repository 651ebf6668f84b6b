// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/fractional_delay.h"
#include "front/front_end.h"

#include <vector>

namespace gr::uwbstc
{

/*!
 * Finds how fast a burst drifts, given a guess at the pulses that it holds.
 *
 * A slope is the delay gained per sample. With the right one undone, the responses to all
 * pulses of an antenna add up in step, and the energy of their sum is highest.
 */
class drift_search
{
public:
    struct pulse {
        int row; //!< codeword * slots + slot
        int antenna;
        float amplitude;
    };

    //! A row is late by start + slope * time samples.
    struct delay_line {
        double start = 0;
        double slope = 0;
    };

    struct candidate {
        double slope;
        float energy;
    };

    //! \param front with a margin; it must outlive this
    drift_search(const front_end& front, int burst);

    double most_slope() const { return d_most_slope; }

    //! The delay in samples at which a pulse begins to lose its match with itself.
    double tolerance() const { return d_tolerance; }

    //! When a row was received, in samples after the start of the burst.
    double time_of(int row) const { return d_times[row]; }

    //! The guess, in the order of the rows. It may cover just the start of a burst.
    std::vector<pulse> pulses;

    /*!
     * The sum with delays rounded to whole samples, as [transmit antenna][antenna][tap].
     * Tap margin() is where the rows begin at the start of the burst.
     *
     * \param rows with `width` samples for each antenna; it gives width + 2 margin() taps
     */
    const std::vector<float>& sum(const float* rows, int width, double slope);

    //! The peaks of the energy of that sum over all slopes, the highest first. Never
    //! none.
    std::vector<candidate> scan(const float* rows, int width);

    //! The best slope near one that is about right, to a fraction of a sample.
    double polish(const float* observations, double slope);

    //! Takes the true channel, for the fit() of this burst.
    void expect(const channel_state& channel);

    //! Moves a line that is about right to where the guess best matches the true channel,
    //! and returns that match.
    float fit(const float* observations, delay_line& delays);

private:
    //! Adds a pulse's row to a sum(), and returns the delay that it has undone.
    int
    add(const pulse& sent, const float* rows, int width, double slope, float* sum) const;

    //! Sums a few parts of the guess, so that other slopes need only move those.
    void sum_parts(const float* observations, double slope);

    //! Sets d_sum to the parts in step, filtered with the pulse, and returns its energy.
    float join_parts(double slope, double delay);

    struct part {
        double weight = 0;
        double time = 0;  //!< the mean over its pulses
        double delay = 0; //!< the mean of what was undone
    };

    const front_end& d_front;
    const double d_most_slope;
    const double d_tolerance;
    const fractional_correlator d_matched_filter;
    const int d_length; //!< taps of a sum over the front end's rows
    const int d_matched_taps;
    std::vector<double> d_times;
    std::vector<float> d_sum;
    std::vector<float> d_expected;  //!< what d_sum is in proportion to
    std::vector<part> d_parts;      //!< [part][transmit antenna]
    std::vector<float> d_part_sums; //!< the same, then [antenna][tap]
};

} // namespace gr::uwbstc
