// SPDX-License-Identifier: GPL-3.0-or-later
#include "waveform/waveform_impl.h"

#include "codes/code_base.h"
#include "support/checks.h"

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

setting sample_rate_setting()
{
    return { "sample_rate", "Sample Rate", "samples per second", 20e9, 1, 1e15, "S/s" };
}

std::vector<setting> with_timing(std::vector<setting> pulse, bool needs_slot)
{
    const auto time =
        [](const char* name, const char* label, const char* help, double initial) {
            return setting{ name, label, help, initial, 0, 0, "s" };
        };
    pulse.push_back(time("slot", "Slot", "distance between PPM positions", 100e-9));
    pulse.back().required = needs_slot;
    pulse.insert(
        pulse.end(),
        { time("frame", "Frame", "length of a frame; 0 for just its slots and hops", 0),
          { "frames",
            "Frames per Symbol",
            "frames in a symbol time",
            1,
            1,
            limits::frames },
          { "hops", "Hop Offsets", "time-hopping offsets; 1 for no hopping", 1 },
          time("chip", "Chip", "distance between those offsets; 0 for one slot", 0),
          { "hop_seed",
            "Hop Seed",
            "chooses the hopping sequence: one per user",
            std::uint64_t{ 0 } } });
    return pulse;
}

waveform_impl::pointer waveform_impl::of(const waveform::sptr& handle)
{
    return checked_object<waveform_impl>("waveform", handle);
}

waveform_impl::waveform_impl(part_recipe recipe,
                             std::vector<float> pulse,
                             std::vector<float> training_pulse)
    : d_recipe(std::move(recipe)),
      d_sample_rate(d_recipe.get<double>("sample_rate")),
      d_pulse(std::move(pulse)),
      d_training_pulse(std::move(training_pulse)),
      d_slot(samples_in("slot")),
      d_frame(samples_in("frame")),
      d_frames(d_recipe.get<int>("frames")),
      d_chip(samples_in("chip") == 0 ? d_slot : samples_in("chip")),
      d_hops(checked_count("hops",
                           d_recipe.get<int>("hops"),
                           1,
                           limits::codeword_samples / std::max(d_chip, 1))),
      d_hop_seed(
          stream_seed(d_recipe.get<std::uint64_t>("hop_seed"), random_use::hopping))
{
    if (d_slot < static_cast<int>(d_pulse.size())) {
        refuse("slot is {}, but must be at least the pulse's {}",
               with_unit(d_recipe.get<double>("slot"), "s"),
               duration_of(static_cast<double>(d_pulse.size())));
    }
}

int waveform_impl::samples_in(const char* setting) const
{
    return checked_samples(setting, d_recipe.get<double>(setting), d_sample_rate);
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

} // namespace gr::uwbstc
