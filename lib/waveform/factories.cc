// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/stomp_code.h"
#include "waveform/pulse.h"
#include "waveform/waveform_impl.h"

#include <algorithm>
#include <cmath>

namespace gr::uwbstc
{
namespace
{

const family<waveform> gaussian_family(
    { "gaussian",
      "Gaussian or derivative",
      "A Gaussian pulse or one of its derivatives. Times are rounded to whole samples.",
      with_timing(
          { sample_rate_setting(),
            { "pulse_duration",
              "Pulse Duration",
              "duration Tw of the pulse",
              0.5e-9,
              0,
              0,
              "s" },
            { "derivative", "Derivative", "derivative of the Gaussian", 0, 0, 7 } }) },
    [](const part_recipe& recipe) {
        const double rate = recipe.get<double>("sample_rate");
        const double duration = recipe.get<double>("pulse_duration");
        const int derivative = recipe.get<int>("derivative");
        check_gaussian_pulse(rate, duration, derivative);
        // Neighbouring derivatives are even and odd, hence orthogonal.
        const int neighbour = derivative == 0 ? 1 : derivative - 1;
        return std::make_shared<waveform_impl>(recipe,
                                               gaussian_pulse(rate, duration, derivative),
                                               gaussian_pulse(rate, duration, neighbour));
    });

const family<waveform> pulse_taps_family(
    { "from-taps",
      "Own taps",
      "Your own pulse, scaled to unit energy.",
      with_timing(
          { required(sample_rate_setting()),
            required(
                { "taps", "Taps", "a real pulse at the sample rate", real_array() }) },
          true) },
    [](const part_recipe& recipe) {
        const auto& [shape, taps] = recipe.get<real_array>("taps");
        checked_count("the number of axes of taps", static_cast<int>(shape.size()), 1, 1);
        const std::vector<float> pulse = unit_energy_pulse({ taps.begin(), taps.end() });
        return std::make_shared<waveform_impl>(recipe, pulse, orthogonal_pulse(pulse));
    });

} // namespace

std::vector<part_family> waveform::families() { return family<waveform>::list(); }

waveform::sptr waveform::from_recipe(part_recipe recipe)
{
    return family<waveform>::make("waveform", std::move(recipe));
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
    return gaussian_family(sample_rate,
                           pulse_duration,
                           derivative,
                           slot,
                           frame,
                           frames,
                           hops,
                           chip,
                           hop_seed);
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
    const real_array pulse{ { static_cast<int>(taps.size()) },
                            { taps.begin(), taps.end() } };
    return pulse_taps_family(
        sample_rate, pulse, slot, frame, frames, hops, chip, hop_seed);
}

waveform::sptr waveform::for_code(const code::sptr& code, double sample_rate)
{
    constexpr double past_the_echoes = 100e-9;
    const auto checked = code_base::of(code);
    if (!checked->has_rake()) {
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
