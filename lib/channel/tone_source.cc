// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/tone_source.h"

#include "channel/draws.h"
#include "dsp/fractional_delay.h"
#include "support/checks.h"
#include "support/seeds.h"

#include <algorithm>

namespace gr::uwbstc
{
namespace
{

//! The envelope is worked out this often between two knots.
constexpr int lines_per_knot = 16;

void check_tone_bandwidth(double bandwidth, double sample_rate)
{
    const double widest = sample_rate / lines_per_knot;
    if (std::isnan(bandwidth) || bandwidth < 0 || bandwidth > widest) {
        refuse("tone_bandwidth is {}, but must be from 0 to {}",
               with_unit(bandwidth, "Hz"),
               with_unit(widest, "Hz"));
    }
}

void check_tone(const channel_impairments& given, double sample_rate)
{
    const double half = given.tone_bandwidth / 2;
    if (std::isnan(given.tone) || given.tone <= half ||
        given.tone >= sample_rate / 2 - half) {
        refuse("tone is {}, but must lie between {} and {} at this sample rate",
               with_unit(given.tone, "Hz"),
               with_unit(half, "Hz"),
               with_unit(sample_rate / 2 - half, "Hz"));
    }
}

} // namespace

tone_source::tone_source(const channel_impairments& impairments,
                         double sample_rate,
                         std::uint64_t seed)
    : d_sample_rate(sample_rate), d_seed(seed)
{
    retune(impairments);
    if (is_needed(impairments) && d_amplitude == 0) {
        check_tone(impairments, sample_rate);
        refuse("tone_power is 0, but must be above 0 for a tone");
    }
}

void tone_source::retune(const channel_impairments& impairments)
{
    const double power = checked_real("tone_power", impairments.tone_power, 0, 1e9);
    check_tone_bandwidth(impairments.tone_bandwidth, d_sample_rate);
    if (impairments.tone == 0) {
        d_amplitude = 0;
        return;
    }
    check_tone(impairments, d_sample_rate);
    d_amplitude = std::sqrt(2 * power);
    d_frequency = impairments.tone / d_sample_rate;
    d_bandwidth = impairments.tone_bandwidth / d_sample_rate;
    d_carrier.clear();
    constexpr double longest_line = 256;
    const auto line = static_cast<int>(
        1 / std::clamp(lines_per_knot * d_bandwidth, 1 / longest_line, 1.0));
    for (int n = 0; n < line; ++n) {
        d_carrier.emplace_back(std::polar(1.0, full_turn * d_frequency * n));
    }
}

void tone_source::begin_burst(std::int64_t start) { d_starts.push_back(start); }

void tone_source::forget_before(std::int64_t sample)
{
    for (; d_starts.size() > 1 && d_starts[1] <= sample; ++d_forgotten) {
        d_starts.pop_front();
    }
}

void tone_source::add(int antenna, std::int64_t from, int count, float* out)
{
    while (count > 0 && d_amplitude != 0) {
        const auto next = std::upper_bound(d_starts.begin() + 1, d_starts.end(), from);
        const std::uint64_t burst = d_forgotten + (next - d_starts.begin()) - 1;
        const int part =
            next == d_starts.end()
                ? count
                : static_cast<int>(std::min<std::int64_t>(count, *next - from));
        const std::uint64_t phases = stream_seed(d_seed, random_use::tone_phase, burst);
        add_with_phase(uniform_from(random_word(phases, antenna)), from, part, out);
        from += part;
        out += part;
        count -= part;
    }
}

std::complex<double> tone_source::envelope(std::int64_t sample)
{
    if (d_bandwidth == 0) {
        return 1;
    }
    const double time = static_cast<double>(sample) * d_bandwidth;
    auto index = static_cast<std::int64_t>(std::floor(time));
    std::complex<double> sum;
    double energy = 0;
    for (const double tap : sinc_taps(time - std::floor(time))) {
        const auto number = static_cast<std::uint64_t>(index);
        knot& known = d_knots[number % d_knots.size()];
        if (known.index != index) {
            known = { index,
                      normal_pair_from(
                          stream_seed(d_seed, random_use::tone_envelope, number)) };
        }
        sum += tap * known.value;
        energy += tap * tap;
        ++index;
    }
    return sum / std::sqrt(2 * energy);
}

void tone_source::add_with_phase(double turns, std::int64_t from, int count, float* out)
{
    const auto line = static_cast<int>(d_carrier.size());
    auto first = static_cast<int>((from % line + line) % line);
    std::int64_t origin = from - first;
    for (std::complex<double> left = envelope(origin); count > 0; first = 0) {
        const double angle =
            std::fmod(d_frequency * static_cast<double>(origin) + turns, 1);
        const std::complex<double> carrier = std::polar(d_amplitude, full_turn * angle);
        const std::complex<double> right = envelope(origin += line);
        const std::complex<float> start(carrier * left);
        const std::complex<float> slope(carrier * (right - left) / (1.0 * line));
        const int end = std::min(line, first + count);
        for (int n = first; n < end; ++n) {
            const std::complex<float> now = start + slope * static_cast<float>(n);
            *out++ += now.real() * d_carrier[n].real() - now.imag() * d_carrier[n].imag();
        }
        count -= end - first;
        left = right;
    }
}

} // namespace gr::uwbstc
