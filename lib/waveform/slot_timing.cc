// SPDX-License-Identifier: GPL-3.0-or-later
#include "waveform/slot_timing.h"

#include "kernels/vector_kernels.h"

#include <algorithm>
#include <cmath>

namespace gr::uwbstc
{

slot_timing::slot_timing(const uwbstc::code::sptr& code,
                         const uwbstc::waveform::sptr& waveform)
    : d_code(code_base::of(code)),
      d_waveform(waveform_impl::of(waveform)),
      d_frame_samples(waveform->frame_samples(code)),
      d_frame_gain(static_cast<float>(1 / std::sqrt(waveform->frames()))),
      d_pulses{ waveform->pulse() }
{
    const int positions = code->positions();
    for (int i = 0; i < d_code->data_slots(); ++i) {
        d_slots.push_back({ i / positions, i % positions * waveform->slot_samples(), 0 });
    }
    for (int i = 0; i < d_code->overlay_slots(); ++i) {
        d_slots.push_back({ 0, i * waveform->slot_samples(), 1 });
    }
    if (d_code->overlay_slots() > 0) {
        d_pulses.push_back(waveform->training_pulse());
    }
}

void slot_timing::modulate(const float* amplitudes,
                           std::uint64_t codeword_in_burst,
                           float* out) const
{
    std::fill_n(out, codeword_samples(), 0.0F);
    for (const slot& place : d_slots) {
        const float amplitude = d_frame_gain * *amplitudes++;
        if (amplitude == 0) {
            continue;
        }
        const std::vector<float>& taps = d_pulses[place.shape];
        for (int repeat = 0; repeat < d_waveform->frames(); ++repeat) {
            const int start = frame_start(codeword_in_burst, place.symbol_time, repeat);
            kernels::scale_add(
                taps.data(), amplitude, out + start + place.offset, taps.size());
        }
    }
}

} // namespace gr::uwbstc
