// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "radio/acquisition.h"
#include "radio/clock_estimator.h"
#include "radio/offset_estimator.h"

namespace gr::uwbstc
{

/*!
 * \brief Follows timing, carrier and channel from one pilot of a packet to the next.
 *
 * Clock drift is followed in whole samples: each burst has its own reference or training
 * and is too short to drift by more than a fraction of a sample, so nothing has to be
 * interpolated. Each antenna pair has a phase of its own, as fading and separate transmit
 * radios demand; the carrier's is their weighted mean.
 */
class pilot_tracker
{
public:
    //! Samples by which the timing can move from one pilot to the next.
    static constexpr int largest_slip = 1;

    //! How the stretch between two pilots is to be read.
    struct stretch {
        channel_probe probe;       //!< at the first, with the frequency that joins them
        pulse_responses responses; //!< midway
        bool ends_on_pilot;        //!< if not, `probe` is a prediction
    };

    /*!
     * \param probe at the start of the preamble
     * \param opening the markers of preamble and headers, which the first pilot follows
     */
    pilot_tracker(const channel_probe& probe,
                  const channel_survey& channel,
                  const markers& opening,
                  const markers& first_pilot);

    //! Moves on to a pilot that is due `distance` samples after the latest.
    stretch follow(const markers& pilot, int distance);

    //! Learns that the phase made whole turns in the last stretch, which pilots hide.
    void add_turns(int turns, int distance);

    const channel_probe& probe() const { return d_probe; }
    const clock_estimator& clock() const { return d_clock; }
    //! Pilots in a row that were not found.
    int misses() const { return d_misses; }
    //! The variance that the phase gains in a sample.
    double phase_noise() const { return d_phase_noise; }

private:
    bool take_pilot(const markers& pilot, float& turn);
    int best_slip(const pulse_responses& wide) const;
    bool is_present(float level, float share);

    channel_probe d_probe; //!< with its origin at the latest pilot
    offset_estimator d_offsets;
    clock_estimator d_clock;
    Eigen::MatrixXf d_profile;   //!< power of the responses on the opening
    pulse_responses d_responses; //!< over the latest pilots
    pulse_responses d_midway;
    float d_level; //!< energy of a marker
    float d_share; //!< the part of all energy in a pilot which that is
    double d_phase_noise;
    int d_misses = 0;
};

} // namespace gr::uwbstc
