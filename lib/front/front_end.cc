// SPDX-License-Identifier: GPL-3.0-or-later
#include "front/front_end.h"

#include "kernels/vector_kernels.h"
#include "support/checks.h"

#include <gnuradio/uwbstc/limits.h>

#include <algorithm>
#include <cmath>
#include <cstring>

namespace gr::uwbstc
{

front_end::front_end(slot_timing timing,
                     int antennas,
                     double window,
                     int fingers,
                     int margin,
                     finger_rule rule)
    : d_timing(std::move(timing)),
      d_antennas(checked_count("receive antennas", antennas, 1, limits::antennas)),
      d_window(window),
      d_fingers(fingers),
      d_margin(margin),
      d_rule(std::move(rule))
{
    const std::int64_t samples = std::int64_t{ antennas } * d_timing.codeword_samples();
    if (samples > limits::codeword_samples) {
        refuse("a codeword has {} samples over {} receive antennas, but the limit is {}",
               samples,
               antennas,
               limits::codeword_samples);
    }
    const bool needs_rake = code().relays() > 0 || code().overlay_slots() > 0;
    checked_count("fingers", fingers, needs_rake ? 1 : 0, limits::fingers);
    checked_choice("rake", d_rule.rake, { "partial", "selective" });
    if (d_rule.rake == "selective" || d_rule.spacing != 0) {
        choose_finger_window();
    } else if (!code().has_rake() || fingers == 0) {
        choose_window(window);
    } else {
        choose_fingers(fingers);
    }
    d_margin = d_is_whole ? 0 : margin;
    if (d_margin > 0) {
        add_margin();
    }
    d_data_kernel = correlated_pulse(0, 0);
    std::reverse(d_data_kernel.begin(), d_data_kernel.end());
}

void front_end::choose_window(double window)
{
    const waveform_impl& waveform = d_timing.waveform();
    const double samples = std::round(window * waveform.sample_rate());
    const int most = std::max(waveform.slot_samples(), limits::window_samples);
    if (std::isnan(samples) || samples < 1 || samples > most) {
        refuse("window is {}, but must be from one sample ({}) to {}",
               with_unit(window, "s"),
               waveform.duration_of(1),
               waveform.duration_of(most));
    }
    d_taps = static_cast<int>(samples);
    d_references.assign(1, { 1.0F });
    d_is_excerpt = waveform.frames() == 1;
    d_is_whole = d_taps > waveform.slot_samples();
}

void front_end::choose_finger_window()
{
    const bool is_selective = d_rule.rake == "selective";
    const char* given = is_selective ? "rake is 'selective'" : "finger_spacing is set";
    if (!code().has_rake() || d_fingers == 0) {
        refuse("{}, but {}",
               given,
               code().has_rake()          ? "with fingers = 0 every sample has a finger"
               : code().is_differential() ? "a differential code has no Rake"
                                          : code().name() + " has no Rake");
    }
    if (code().relays() > 0 || code().overlay_slots() > 0) {
        refuse("{}, but relays and overlaid training have only the papers' Rake", given);
    }
    const waveform_impl& waveform = d_timing.waveform();
    const double rate = waveform.sample_rate();
    const auto pulse = static_cast<int>(d_timing.pulse(0).size());
    const int most = std::max(waveform.slot_samples(), limits::window_samples);
    const double step = d_rule.spacing == 0 ? 1 : std::round(d_rule.spacing * rate);
    const double span = (d_fingers - 1) * step + pulse;
    if (std::isnan(step) || step < 1 || step > most || span > most) {
        refuse(
            "finger_spacing is {}, but must be 0, or at least one sample ({}) with all "
            "{} fingers within {}",
            with_unit(d_rule.spacing, "s"),
            waveform.duration_of(1),
            d_fingers,
            waveform.duration_of(most));
    }
    d_finger_step = static_cast<int>(step);
    choose_window(is_selective ? d_window : span / rate);
    if (d_taps < span) {
        refuse("window is {}, but must be at least {} to hold {} fingers",
               with_unit(d_window, "s"),
               waveform.duration_of(span),
               d_fingers);
    }
}

void front_end::choose_fingers(int fingers)
{
    const waveform_impl& waveform = d_timing.waveform();
    const int pulse = static_cast<int>(d_timing.pulse(0).size());
    const int all_slots = code().positions() * waveform.slot_samples();
    const int in_slot = waveform.slot_samples() / pulse;
    const int in_frame = (d_timing.frame_samples() - waveform.hop_range()) / all_slots;
    if (fingers > std::max(in_slot, in_frame)) {
        refuse("fingers is {}, but at most {} fit a slot of {} or a frame of {}",
               fingers,
               std::max(in_slot, in_frame),
               waveform.duration_of(waveform.slot_samples()),
               waveform.duration_of(d_timing.frame_samples()));
    }
    d_taps = fingers;
    d_spacing = fingers <= in_slot ? pulse : all_slots;
    for (int shape = 0; shape < d_timing.shapes(); ++shape) {
        d_references.push_back(d_timing.pulse(shape));
    }
}

void front_end::add_margin()
{
    d_taps = (d_taps - 1) * d_spacing + static_cast<int>(d_references[0].size()) +
             2 * d_margin;
    const std::int64_t values = std::int64_t{ d_taps } * d_antennas * code().slots();
    if (values > limits::codeword_samples) {
        refuse("to follow clock_ppm a codeword needs {} observations, but the limit is "
               "{}: use fewer positions, fingers or antennas",
               values,
               limits::codeword_samples);
    }
    d_spacing = 1;
    d_references.assign(d_timing.shapes(), { 1.0F });
    d_is_excerpt = false;
}

std::vector<float> front_end::correlated_pulse(int sent_shape, int reference_shape) const
{
    const std::vector<float>& pulse = d_timing.pulse(sent_shape);
    const std::vector<float>& taps = d_references[reference_shape];
    std::vector<float> result(pulse.size() + taps.size() - 1);
    for (std::size_t i = 0; i < taps.size(); ++i) {
        kernels::scale_add(
            pulse.data(), taps[i], &result[taps.size() - 1 - i], pulse.size());
    }
    return result;
}

void front_end::copy_windows(const float* samples,
                             std::uint64_t codeword_in_burst,
                             float* out) const
{
    // On a radio a window is a dozen samples, for which a call costs more than the copy.
    constexpr int piece = 4;
    const int taps = d_taps;
    const int positions = code().positions();
    const int slot_samples = d_timing.waveform().slot_samples();
    const int row = slot_size();
    for (int time = 0; time < code().symbol_times(); ++time) {
        const float* in = samples + d_timing.frame_start(codeword_in_burst, time, 0);
        for (int slot = 0; slot < positions; ++slot, in += slot_samples, out += row) {
            if (taps < piece || taps > 8 * piece) {
                std::copy_n(in, taps, out);
                continue;
            }
            for (int i = 0; i < taps; i += piece) {
                const int at = std::min(i, taps - piece);
                std::memcpy(out + at, in + at, piece * sizeof(float));
            }
        }
    }
}

void front_end::observe(const float* samples,
                        int antenna,
                        std::uint64_t codeword_in_burst,
                        float* observations) const
{
    if (d_is_whole) {
        const int length = d_timing.codeword_samples();
        std::copy_n(samples, length, observations + antenna * length);
        return;
    }
    const float gain = d_timing.frame_gain();
    float* out = observations + antenna * d_taps;
    if (d_is_excerpt) {
        copy_windows(samples, codeword_in_burst, out);
        return;
    }
    for (const slot_timing::slot& slot : d_timing.slots()) {
        const std::vector<float>& taps = d_references[slot.shape];
        std::fill_n(out, d_taps, 0.0F);
        for (int repeat = 0; repeat < d_timing.waveform().frames(); ++repeat) {
            const int start =
                slot.offset - d_margin +
                d_timing.frame_start(codeword_in_burst, slot.symbol_time, repeat);
            const float* in = samples + start;
            if (d_spacing == 1 && taps.size() == 1) {
                const int count = std::min(d_taps, d_timing.codeword_samples() - start);
                kernels::scale_add(in, gain * taps[0], out, count);
                continue;
            }
            for (int i = 0; i < d_taps; ++i) {
                out[i] +=
                    gain * kernels::dot(in + i * d_spacing, taps.data(), taps.size());
            }
        }
        out += slot_size();
    }
}

void front_end::respond(const channel_state& channel,
                        int from,
                        int slot_lag,
                        float* out) const
{
    const int kernel = static_cast<int>(d_data_kernel.size());
    const int pulse = static_cast<int>(d_timing.pulse(0).size());
    for (int antenna = 0; antenna < d_antennas; ++antenna) {
        const std::vector<float>& response = channel.response(antenna, from);
        for (int i = 0; i < d_taps; ++i) {
            // The kernel's first entry meets the ray that ends just as the tap begins.
            const int first = slot_lag * d_timing.waveform().slot_samples() +
                              i * d_spacing - d_margin - (pulse - 1) + channel.lead;
            const int begin = std::max(first, 0);
            const int end = std::min(first + kernel, static_cast<int>(response.size()));
            *out++ = begin < end ? kernels::dot(&response[begin],
                                                &d_data_kernel[begin - first],
                                                end - begin)
                                 : 0.0F;
        }
    }
}

int drift_margin(const slot_timing& timing, int burst, double clock_ppm, bool is_whole)
{
    // The search for the drift takes time in proportion to its square.
    constexpr int most_drift = 1024;
    if (checked_real("clock_ppm", clock_ppm, 0, 1000) == 0) {
        return 0;
    }
    const code_base& code = timing.code();
    if (code.relays() > 0) {
        refuse("clock_ppm is {:g}, but must be 0 for a relay code, whose paths have a "
               "clock each",
               clock_ppm);
    }
    checked_count("burst", burst, 1, limits::burst);
    const double per_codeword = 1e-6 * clock_ppm * timing.codeword_samples();
    const double drift = per_codeword * (burst + code.training_codewords());
    // A differential receiver first decides without knowing the drift.
    const int most =
        code.is_differential() && !is_whole
            ? std::min(most_drift, std::max(timing.waveform().slot_samples() / 2, 1))
            : most_drift;
    if (drift > most) {
        refuse("with clock_ppm = {:g} a burst of {} drifts by {:.1f} samples, but the "
               "limit for this link is {}: burst can be at most {}",
               clock_ppm,
               burst,
               drift,
               most,
               std::max(static_cast<int>(most / per_codeword) - code.training_codewords(),
                        0));
    }
    return static_cast<int>(std::ceil(drift)) + drift_guard;
}

} // namespace gr::uwbstc
