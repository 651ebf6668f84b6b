// SPDX-License-Identifier: GPL-3.0-or-later
// The waveforms whose pulses keep to an emission mask.
#include "waveform/mask_fit.h"
#include "waveform/pulse.h"
#include "waveform/waveform_impl.h"

#include <gnuradio/uwbstc/limits.h>

#include <boost/math/constants/constants.hpp>
#include <boost/math/special_functions/sinc.hpp>

#include <array>
#include <cmath>
#include <numeric>

namespace gr::uwbstc
{
namespace
{

constexpr int fewest_fitted_taps = 8;
constexpr int most_fitted_taps = 400;

struct hrp_band {
    double centre;
    double width;
};

constexpr std::array<hrp_band, 16> hrp_bands{ {
    { 499.2e6, 499.2e6 },
    { 3494.4e6, 499.2e6 },
    { 3993.6e6, 499.2e6 },
    { 4492.8e6, 499.2e6 },
    { 3993.6e6, 1331.2e6 },
    { 6489.6e6, 499.2e6 },
    { 6988.8e6, 499.2e6 },
    { 6489.6e6, 1081.6e6 },
    { 7488.0e6, 499.2e6 },
    { 7987.2e6, 499.2e6 },
    { 8486.4e6, 499.2e6 },
    { 7987.2e6, 1331.2e6 },
    { 8985.6e6, 499.2e6 },
    { 9484.8e6, 499.2e6 },
    { 9984.0e6, 499.2e6 },
    { 9484.8e6, 1354.97e6 },
} };
constexpr double hrp_roll_off = 0.5;

setting duration_setting(double initial)
{
    return {
        "pulse_duration", "Pulse Duration", "duration Tw of the pulse", initial, 0, 0, "s"
    };
}

setting mask_setting()
{
    setting mask{ "mask", "Mask", "the emission mask", std::string("fcc-indoor") };
    for (const emission_mask& known : emission_mask::all()) {
        mask.choices.emplace_back(known.name);
    }
    return mask;
}

setting with_initial(setting declared, double initial)
{
    declared.initial = initial;
    return declared;
}

void check_reach(double rate, double least, const std::string& what)
{
    if (rate < least) {
        refuse("sample_rate is {}, but for {} it must be at least {}",
               with_unit(rate, "S/s"),
               what,
               with_unit(least * 1.00001, "S/s"));
    }
}

int pulse_length(const part_recipe& recipe, double fewest, int most)
{
    const double rate = recipe.get<double>("sample_rate");
    const double duration = recipe.get<double>("pulse_duration");
    const double samples = std::round(duration * rate);
    if (std::isnan(samples) || samples < std::ceil(fewest) || samples > most) {
        refuse("pulse_duration is {}, but must be from {} to {} ({} samples at {})",
               with_unit(duration, "s"),
               with_unit(std::ceil(fewest) / rate, "s"),
               with_unit(most / rate, "s"),
               most,
               with_unit(rate, "S/s"));
    }
    return static_cast<int>(samples);
}

//! The pulse backwards has its spectrum, and is close to orthogonal unless the pulse is
//! close to symmetric.
std::vector<float> orthogonal_twin(const std::vector<float>& pulse)
{
    std::vector<float> twin(pulse.rbegin(), pulse.rend());
    const float overlap =
        std::inner_product(pulse.begin(), pulse.end(), twin.begin(), 0.0F);
    if (std::abs(overlap) > 0.9F) {
        return orthogonal_pulse(pulse);
    }
    for (std::size_t n = 0; n < twin.size(); ++n) {
        twin[n] -= overlap * pulse[n];
    }
    return unit_energy_pulse(twin);
}

//! At a time in units of 1 / bandwidth. As a sum of sincs, it has no 0 / 0.
double root_raised_cosine(double time)
{
    using boost::math::sinc_pi;
    using boost::math::double_constants::pi;
    const double skirt = pi * hrp_roll_off * time;
    return (1 - hrp_roll_off) * sinc_pi(pi * (1 - hrp_roll_off) * time) +
           hrp_roll_off * (sinc_pi(skirt + pi / 4) * std::cos(pi * time + pi / 4) +
                           sinc_pi(skirt - pi / 4) * std::cos(pi * time - pi / 4));
}

std::vector<float> hrp_pulse(const hrp_band& band, double rate, int length, double phase)
{
    std::vector<float> taps(length);
    for (int n = 0; n < length; ++n) {
        const double time = (n - (length - 1) / 2.0) / rate;
        taps[n] = static_cast<float>(
            root_raised_cosine(time * band.width) *
            std::cos(boost::math::double_constants::two_pi * band.centre * time + phase));
    }
    return unit_energy_pulse(taps);
}

const family<waveform> for_mask_family(
    { "for-mask",
      "Fitted to a mask",
      "The pulse that sends the most power under an emission mask.",
      with_timing({ mask_setting(),
                    with_initial(sample_rate_setting(), 40e9),
                    duration_setting(1e-9) }) },
    [](const part_recipe& recipe) {
        const auto& mask = emission_mask::named(recipe.get<std::string>("mask"));
        const double rate = recipe.get<double>("sample_rate");
        check_reach(rate, 2.5 * mask.band_low + 1e9, "the mask " + mask.name);
        const std::vector<float> pulse = unit_energy_pulse(fit_to_mask(
            mask, rate, pulse_length(recipe, fewest_fitted_taps, most_fitted_taps)));
        return std::make_shared<waveform_impl>(recipe, pulse, orthogonal_twin(pulse));
    });

const family<waveform> hrp_family(
    { "hrp",
      "802.15.4 HRP channel",
      "A root-raised-cosine pulse on a channel of IEEE 802.15.4 HRP.",
      with_timing(
          { { "hrp_channel", "HRP Channel", "channel of IEEE 802.15.4 HRP", 5, 0, 15 },
            sample_rate_setting(),
            duration_setting(12e-9) }) },
    [](const part_recipe& recipe) {
        const int channel = recipe.get<int>("hrp_channel");
        const hrp_band& band = hrp_bands.at(channel);
        const double rate = recipe.get<double>("sample_rate");
        check_reach(rate,
                    2 * band.centre + (1 + hrp_roll_off) * band.width,
                    fmt::format("HRP channel {}", channel));
        // At least the main lobe.
        const int length =
            pulse_length(recipe, 1.75 * rate / band.width, limits::pulse_samples);
        // Even and odd, hence orthogonal, and with one spectrum.
        return std::make_shared<waveform_impl>(
            recipe,
            hrp_pulse(band, rate, length, 0),
            hrp_pulse(band, rate, length, boost::math::double_constants::half_pi));
    });

} // namespace

waveform::sptr waveform::for_mask(const std::string& mask,
                                  double sample_rate,
                                  double pulse_duration,
                                  double slot,
                                  double frame,
                                  int frames,
                                  int hops,
                                  double chip,
                                  std::uint64_t hop_seed)
{
    return for_mask_family(
        mask, sample_rate, pulse_duration, slot, frame, frames, hops, chip, hop_seed);
}

waveform::sptr waveform::hrp(int hrp_channel,
                             double sample_rate,
                             double pulse_duration,
                             double slot,
                             double frame,
                             int frames,
                             int hops,
                             double chip,
                             std::uint64_t hop_seed)
{
    return hrp_family(hrp_channel,
                      sample_rate,
                      pulse_duration,
                      slot,
                      frame,
                      frames,
                      hops,
                      chip,
                      hop_seed);
}

} // namespace gr::uwbstc
