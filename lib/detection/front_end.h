// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/channel_state.h"
#include "waveform/slot_timing.h"

#include <cstdint>
#include <vector>

namespace gr::uwbstc
{

/*!
 * Reduces the samples of a codeword to observations, as [slot][antenna][tap].
 *
 * Tap i of a slot is the correlation with a reference at i * spacing() samples after the
 * slot's start, summed over frames. The reference is the pulse for a Rake, and a single
 * sample for a window. References never overlap, so white noise stays white.
 */
class front_end
{
public:
    //! See correlator_bank for the settings.
    front_end(slot_timing timing, int antennas, double window, int fingers);

    const slot_timing& timing() const { return d_timing; }
    const code_base& code() const { return d_timing.code(); }
    int antennas() const { return d_antennas; }
    int taps() const { return d_taps; }
    int spacing() const { return d_spacing; }
    int slot_size() const { return d_antennas * d_taps; }
    int size() const { return code().slots() * slot_size(); }

    const std::vector<float>& reference(int shape) const { return d_references[shape]; }

    //! A pulse of one shape, correlated with the reference of another. Entry j is at lag
    //! j + 1 - reference length.
    std::vector<float> correlated_pulse(int sent_shape, int reference_shape) const;

    //! Writes one antenna's part of a codeword's observations.
    void observe(const float* samples,
                 int antenna,
                 std::uint64_t codeword_in_burst,
                 float* observations) const;

    /*!
     * Writes the [antenna][tap] that a unit data pulse gives through a channel.
     *
     * \param slot_lag how many slots after the pulse's own the observed one is
     */
    void respond(const channel_state& channel, int from, int slot_lag, float* out) const;

private:
    void choose_window(double window);
    void choose_fingers(int fingers);
    void
    copy_windows(const float* samples, std::uint64_t codeword_in_burst, float* out) const;

    slot_timing d_timing;
    int d_antennas;
    int d_taps = 0;
    int d_spacing = 1;
    bool d_is_excerpt = false; //!< whether observations are just copies of samples
    std::vector<std::vector<float>> d_references;
    std::vector<float> d_data_kernel; //!< correlated_pulse(0, 0), reversed
};

} // namespace gr::uwbstc
