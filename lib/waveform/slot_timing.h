// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/code_base.h"
#include "waveform/waveform_impl.h"

#include <cstdint>
#include <vector>

namespace gr::uwbstc
{

//! Where a code's slots lie under a waveform, and which pulse each one has.
class slot_timing
{
public:
    //! Data slots have shape 0, overlaid training shape 1.
    struct slot {
        int symbol_time;
        int offset; //!< samples after the start of the frame
        int shape;
    };

    slot_timing(const uwbstc::code::sptr& code, const uwbstc::waveform::sptr& waveform);

    const code_base& code() const { return *d_code; }
    const waveform_impl& waveform() const { return *d_waveform; }
    const std::vector<slot>& slots() const { return d_slots; }
    int shapes() const { return static_cast<int>(d_pulses.size()); }
    const std::vector<float>& pulse(int shape) const { return d_pulses[shape]; }

    int frame_samples() const { return d_frame_samples; }
    int codeword_samples() const { return d_frame_samples * codeword_frames(); }
    int codeword_frames() const { return d_code->symbol_times() * d_waveform->frames(); }

    //! Each frame gets this share of an amplitude, and of the sum at the receiver.
    float frame_gain() const { return d_frame_gain; }

    //! Where a frame starts, with its hop, in samples after the start of its codeword.
    int frame_start(std::uint64_t codeword_in_burst, int symbol_time, int repeat) const
    {
        const int frame = symbol_time * d_waveform->frames() + repeat;
        return frame * d_frame_samples +
               d_waveform->hop_offset(codeword_in_burst * codeword_frames() + frame);
    }

    //! Writes the codeword_samples() of one antenna from its amplitudes.
    void
    modulate(const float* amplitudes, std::uint64_t codeword_in_burst, float* out) const;

private:
    code_base::pointer d_code;
    waveform_impl::pointer d_waveform;
    int d_frame_samples;
    float d_frame_gain;
    std::vector<slot> d_slots;
    std::vector<std::vector<float>> d_pulses;
};

} // namespace gr::uwbstc
