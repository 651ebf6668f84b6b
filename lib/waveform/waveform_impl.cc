// SPDX-License-Identifier: GPL-3.0-or-later
#include "waveform/waveform_impl.h"

#include "codes/stomp_code.h"
#include "support/checks.h"
#include "waveform/pulse.h"

#include <gnuradio/uwbstc/limits.h>

#include <algorithm>
#include <cmath>

namespace gr::uwbstc
{

double checked_sample_rate(double sample_rate)
{
    return checked_real("sample_rate", sample_rate, 1, 1e15);
}

int checked_samples(std::string_view name, double seconds, double sample_rate)
{
    const double samples = std::round(seconds * sample_rate);
    if (std::isnan(seconds) || seconds < 0 || samples > limits::codeword_samples) {
        refuse("{} is {}, but must be from 0 to {} ({} samples at {})",
               name,
               with_unit(seconds, "s"),
               with_unit(limits::codeword_samples / sample_rate, "s"),
               limits::codeword_samples,
               with_unit(sample_rate, "S/s"));
    }
    if (seconds > 0 && samples < 1) {
        refuse("{} is {}, but must be at least one sample, {}",
               name,
               with_unit(seconds, "s"),
               with_unit(1 / sample_rate, "s"));
    }
    return static_cast<int>(samples);
}

waveform_impl::pointer waveform_impl::of(const waveform::sptr& handle)
{
    return checked_object<waveform_impl>("waveform", handle);
}

waveform_impl::waveform_impl(double sample_rate,
                             std::vector<float> pulse,
                             std::vector<float> training_pulse,
                             const spacing& times)
    : d_sample_rate(sample_rate),
      d_pulse(std::move(pulse)),
      d_training_pulse(std::move(training_pulse)),
      d_slot(checked_samples("slot", times.slot, sample_rate)),
      d_frame(checked_samples("frame", times.frame, sample_rate)),
      d_frames(checked_count("frames", times.frames, 1, limits::frames)),
      d_chip(times.chip == 0 ? d_slot : checked_samples("chip", times.chip, sample_rate)),
      d_hops(checked_count(
          "hops", times.hops, 1, limits::codeword_samples / std::max(d_chip, 1))),
      d_hop_seed(stream_seed(times.hop_seed, random_use::hopping))
{
    if (d_slot < static_cast<int>(d_pulse.size())) {
        refuse("slot is {}, but must be at least the pulse's {}",
               with_unit(times.slot, "s"),
               duration_of(static_cast<double>(d_pulse.size())));
    }
}

std::string waveform_impl::duration_of(double samples) const
{
    return with_unit(samples / d_sample_rate, "s");
}

int waveform_impl::frame_samples(const code::sptr& code) const
{
    const auto checked = code_base::of(code);
    const double needed = static_cast<double>(d_slot) * code->positions() + hop_range();
    if (d_frame > 0 && d_frame < needed) {
        refuse("frame is {}, but must be at least {} for {} slots of {} and {} of time "
               "hopping",
               duration_of(d_frame),
               duration_of(needed),
               code->positions(),
               duration_of(d_slot),
               duration_of(hop_range()));
    }
    const double frame = std::max<double>(d_frame, needed);
    const double total = frame * d_frames * code->symbol_times() * code->antennas();
    if (total > limits::codeword_samples) {
        refuse(
            "a codeword of {} has {:.0f} samples over its antennas, but the limit is {}: "
            "shorten the slot or the frame, or lower frames or sample_rate",
            code->description(),
            total,
            limits::codeword_samples);
    }
    if (checked->overlay_slots() > 0 && d_training_pulse.empty()) {
        refuse("the pulse has 1 tap, but overlaid training needs at least 2");
    }
    return static_cast<int>(frame);
}

int waveform_impl::codeword_samples(const code::sptr& code) const
{
    const int frame = frame_samples(code);
    return frame * d_frames * code->symbol_times();
}

waveform::sptr waveform::gaussian(double sample_rate,
                                  double pulse_duration,
                                  int derivative,
                                  double slot,
                                  double frame,
                                  int frames,
                                  int hops,
                                  double chip,
                                  std::uint64_t hop_seed)
{
    check_gaussian_pulse(checked_sample_rate(sample_rate), pulse_duration, derivative);
    // Neighbouring derivatives are even and odd, hence orthogonal.
    const int neighbour = derivative == 0 ? 1 : derivative - 1;
    return std::make_shared<waveform_impl>(
        sample_rate,
        gaussian_pulse(sample_rate, pulse_duration, derivative),
        gaussian_pulse(sample_rate, pulse_duration, neighbour),
        waveform_impl::spacing{ slot, frame, frames, hops, chip, hop_seed });
}

waveform::sptr waveform::from_taps(double sample_rate,
                                   const std::vector<float>& taps,
                                   double slot,
                                   double frame,
                                   int frames,
                                   int hops,
                                   double chip,
                                   std::uint64_t hop_seed)
{
    const std::vector<float> pulse = unit_energy_pulse(taps);
    return std::make_shared<waveform_impl>(
        checked_sample_rate(sample_rate),
        pulse,
        orthogonal_pulse(pulse),
        waveform_impl::spacing{ slot, frame, frames, hops, chip, hop_seed });
}

waveform::sptr waveform::for_code(const code::sptr& code, double sample_rate)
{
    constexpr double past_the_echoes = 100e-9;
    const auto checked = code_base::of(code);
    if (checked->is_differential()) {
        return gaussian(sample_rate, 0.5e-9, 0, past_the_echoes);
    }
    if (dynamic_cast<const stomp_code*>(checked.get())) {
        const double slot = checked->overlay_slots() > 0 ? 0.7e-9 : past_the_echoes;
        return gaussian(sample_rate, 0.7e-9, 2, slot);
    }
    const double slot = std::round(0.5e-9 * sample_rate) / sample_rate;
    const double five_fingers = 5 * checked->positions() * slot;
    return gaussian(
        sample_rate, 0.5e-9, 2, slot, std::max(past_the_echoes, five_fingers));
}

} // namespace gr::uwbstc
