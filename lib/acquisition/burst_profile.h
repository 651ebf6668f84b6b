// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "acquisition/burst_shape.h"
#include "channel/channel_state.h"

#include <optional>
#include <vector>

namespace gr::uwbstc
{

//! The energy of a window that holds only noise, over all receive antennas.
struct noise_level {
    double mean = 0;
    double deviation = 0;
};

/*!
 * The energy of a burst's head against the delay within a cell, whatever the data.
 *
 * It is the squared correlation with the pulse, summed over cells and antennas. The
 * windows in front of the earliest shift tell the noise.
 */
class burst_profile
{
public:
    //! For a burst that starts from `earliest` (up to 0) to `latest` samples after
    //! `start`.
    burst_profile(const burst_shape& shape,
                  const sample_span& samples,
                  std::int64_t start,
                  int earliest,
                  int latest);

    const noise_level& noise() const { return d_noise; }

    //! What the fullest window holds above the noise, scaled to the whole head.
    double signal() const;
    //! That energy in standard deviations of what noise alone would give.
    double significance() const;

    //! Proportional to the SINR of a receiver that starts `shift` samples later.
    double quality(int shift) const;
    int best_shift() const;

    /*!
     * The shift at which the burst shows a known channel.
     *
     * \return 0 unless another fits far better; nothing if the signal is too weak to tell
     */
    std::optional<int> shift_of(const channel_state& channel) const;

    //! Whether the signal is clearly elsewhere than a known channel would put it.
    bool lacks(const channel_state& channel) const;

private:
    double excess(int delay) const { return d_energy[delay - d_from] - d_floor; }
    double find_fullest_window() const;
    std::vector<float> expected(const channel_state& channel, int size) const;

    const burst_shape& d_shape;
    const int d_earliest;
    const int d_latest;
    int d_from = 0; //!< the delay of d_energy[0]
    int d_quiet_windows = 0;
    int d_cells = 0; //!< those within the samples
    std::vector<float> d_energy;
    double d_floor = 0;   //!< of d_energy
    double d_fullest = 0; //!< the most energy above the floor in a window
    noise_level d_noise;
};

//! How well the start of a burst matches the reference or training.
struct training_fit {
    training_fit(const burst_shape& shape,
                 const sample_span& samples,
                 std::int64_t start,
                 const noise_level& noise);

    double total = 0; //!< energy above the noise in the training's cells
    //! What the known pulses explain of that by least squares, less half of the rest.
    double contrast = 0;
    double deviation = 0; //!< of `total`, from the noise
};

} // namespace gr::uwbstc
