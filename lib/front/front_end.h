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
 * slot's start, summed over frames. The reference is the pulse for a Rake (a matched
 * filter), and a single sample for a window. References never overlap, so white noise
 * stays white.
 *
 * With a margin, a slot keeps every sample from margin() before its first tap to margin()
 * after its last. The detector then places the taps where a drifting clock has put them.
 */
class front_end
{
public:
    //! See correlator_bank for the settings.
    //! \param margin from drift_margin()
    front_end(
        slot_timing timing, int antennas, double window, int fingers, int margin = 0);

    front_end without_margin() const
    {
        return { d_timing, d_antennas, d_window, d_fingers };
    }

    const slot_timing& timing() const { return d_timing; }
    const code_base& code() const { return d_timing.code(); }
    int antennas() const { return d_antennas; }
    int taps() const { return d_taps; }
    int margin() const { return d_margin; }
    int spacing() const { return d_spacing; }
    int slot_size() const { return d_antennas * d_taps; }
    int size() const { return code().slots() * slot_size(); }

    const std::vector<float>& reference(int shape) const { return d_references[shape]; }

    //! A pulse of one shape, correlated with the reference of another. Entry j is at lag
    //! j + 1 - reference length.
    std::vector<float> correlated_pulse(int sent_shape, int reference_shape) const;

    //! Writes one antenna's part of a codeword's observations. It reads from margin()
    //! before `samples`, and takes what follows the codeword as zero.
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
    void add_margin();
    void
    copy_windows(const float* samples, std::uint64_t codeword_in_burst, float* out) const;

    slot_timing d_timing;
    int d_antennas;
    double d_window;
    int d_fingers;
    int d_margin;
    int d_taps = 0;
    int d_spacing = 1;
    bool d_is_excerpt = false; //!< whether observations are just copies of samples
    std::vector<std::vector<float>> d_references;
    std::vector<float> d_data_kernel; //!< correlated_pulse(0, 0), reversed
};

//! Of a margin, the samples that interpolation and a burst's start may take.
constexpr int drift_guard = 6;

//! The margin that follows clocks up to `clock_ppm` apart through a burst; 0 for 0.
int drift_margin(const slot_timing& timing, int burst, double clock_ppm);

} // namespace gr::uwbstc
