// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "radio/tone_finder.h"

namespace gr::uwbstc
{

/*!
 * \brief Follows one tone and subtracts it, block by block and without delay.
 *
 * Amplitudes and frequency are averaged over ever more blocks, so that the notch becomes
 * too narrow to hurt the signal. When the tone moves away from them, they start anew.
 */
class tone_notch
{
public:
    //! \param frequency radians per sample
    explicit tone_notch(double frequency) : d_frequency(frequency) {}

    //! Works on the latest samples, which must follow those of the last call.
    void subtract(sample_history& history, int count);

    double frequency() const { return d_frequency; }
    //! The mean of the antennas.
    double power() const { return d_power; }
    //! Whether it has sunk to where it does no harm.
    bool has_faded() const;
    std::int64_t age() const { return d_age; } //!< in samples

private:
    void subtract_block(sample_history& history, std::int64_t first, int count);
    void learn(const sample_history& history, std::int64_t first, int count, double gap);

    double d_frequency;
    per_antenna d_amplitudes{}; //!< in the middle of the latest block
    int d_latest_count = 0;     //!< samples of that block
    int d_blocks = 0;           //!< over which the estimates are averaged
    std::int64_t d_age = 0;
    double d_power = 0.0;
    double d_other_power = 0.0;
    Eigen::ArrayXcf d_table; //!< the tone, from the start of a block
    double d_table_frequency = 0.0;
    Eigen::ArrayXcf d_centred;
};

//! Finds tones and takes them out of the history. Without any, it looks now and then.
class tone_canceller
{
public:
    static constexpr std::size_t most_tones = 4;

    explicit tone_canceller(int slot) : d_finder(slot) {}

    //! Works on the latest samples, which must follow those of the last call.
    void clean(sample_history& history, int count);

    //! Those that have lasted, and so are no chance pattern of the data.
    std::vector<const tone_notch*> steady_tones() const;

private:
    bool add_notch(sample_history& history, int count);

    tone_finder d_finder;
    std::vector<tone_notch> d_notches;
    std::int64_t d_next_look = tone_finder::size;
};

} // namespace gr::uwbstc
