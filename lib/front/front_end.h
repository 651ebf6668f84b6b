// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/channel_state.h"
#include "waveform/slot_timing.h"

#include <cstdint>
#include <string>
#include <vector>

namespace gr::uwbstc
{

//! Where a Rake's fingers lie. The default is the papers' rule.
struct finger_rule {
    std::string rake = "partial";
    double spacing = 0; //!< in seconds
};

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
 *
 * A window that is longer than a slot makes it whole: it keeps all samples of a codeword,
 * as [antenna][sample], and taps() is the length of the window.
 */
class front_end
{
public:
    //! See correlator_bank for the settings.
    //! \param margin from drift_margin(); a whole front end takes none
    front_end(slot_timing timing,
              int antennas,
              double window,
              int fingers,
              int margin = 0,
              finger_rule rule = {});

    front_end without_margin() const
    {
        return { d_timing, d_antennas, d_window, d_fingers, 0, d_rule };
    }

    const slot_timing& timing() const { return d_timing; }
    const code_base& code() const { return d_timing.code(); }
    int antennas() const { return d_antennas; }
    int taps() const { return d_taps; }
    int margin() const { return d_margin; }
    int spacing() const { return d_spacing; }
    int slot_size() const { return d_antennas * d_taps; }
    int size() const
    {
        return d_is_whole ? d_antennas * d_timing.codeword_samples()
                          : code().slots() * slot_size();
    }
    bool is_whole() const { return d_is_whole; }

    //! With any rule but the papers' it keeps a window, and the detector places so many
    //! fingers in that. Otherwise 0.
    int placed_fingers() const { return d_finger_step > 0 ? d_fingers : 0; }
    //! The samples between the delays that those can have.
    int finger_step() const { return d_finger_step; }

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
    void choose_finger_window();
    void add_margin();
    void
    copy_windows(const float* samples, std::uint64_t codeword_in_burst, float* out) const;

    slot_timing d_timing;
    int d_antennas;
    double d_window;
    int d_fingers;
    int d_margin;
    finger_rule d_rule;
    int d_taps = 0;
    int d_finger_step = 0;
    bool d_is_whole = false;
    int d_spacing = 1;
    bool d_is_excerpt = false; //!< whether observations are just copies of samples
    std::vector<std::vector<float>> d_references;
    std::vector<float> d_data_kernel; //!< correlated_pulse(0, 0), reversed
};

//! Of a margin, the samples that interpolation and a burst's start may take.
constexpr int drift_guard = 6;

//! The margin that follows clocks up to `clock_ppm` apart through a burst; 0 for 0.
int drift_margin(const slot_timing& timing,
                 int burst,
                 double clock_ppm,
                 bool is_whole = false);

} // namespace gr::uwbstc
