// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio/tone_canceller.h"

#include "dsp/tracking_loop.h"
#include "radio/levels.h"
#include "radio/phasors.h"

#include <gnuradio/math.h>
#include <volk/volk.h>

namespace gr::uwbstc
{
namespace
{

constexpr int look_interval = 16384;

constexpr int notch_block = 512;
constexpr int longest_notch_block = notch_block * 3 / 2;
constexpr int shortest_notch_block = notch_block / 2;
constexpr int longest_notch_memory = 64;

// As shares of all other power: the error at which a notch starts anew, which the lines
// of our own pulses stay below, and the tone that is not worth one.
constexpr float largest_notch_error = 0.1F;
constexpr float faded_tone = 0.01F;
// A block whose power leaps so far may hold an impulse.
constexpr double least_leap = 4.0;
// Radians per sample. It leaves an error 55 dB below the tone.
constexpr double table_tolerance = 1e-5;

} // namespace

bool tone_notch::has_faded() const { return !(d_power > faded_tone * d_other_power); }

void tone_notch::subtract(sample_history& history, int count)
{
    d_age += count;
    while (count > 0) {
        const int block = count > longest_notch_block ? notch_block : count;
        subtract_block(history, history.end() - count, block);
        count -= block;
    }
}

void tone_notch::subtract_block(sample_history& history, std::int64_t first, int count)
{
    if (d_table.size() == 0 ||
        std::abs(d_frequency - d_table_frequency) > table_tolerance) {
        d_table = phasors(longest_notch_block, d_frequency);
        d_table_frequency = d_frequency;
    }
    const double gap = (std::exchange(d_latest_count, count) + count) / 2.0;
    for (auto& amplitude : d_amplitudes) {
        amplitude *= std::polar(1.0, d_frequency * gap);
    }
    if (count >= shortest_notch_block) {
        learn(history, first, count, gap);
    }
    const std::complex<float> to_start(
        std::polar(1.0, -d_table_frequency * (count - 1) / 2));
    for (int antenna = 0; antenna < history.antennas(); ++antenna) {
        Eigen::ArrayXcf::Map(history.at(antenna, first), count) -=
            d_table.head(count) * (d_amplitudes[antenna] * to_start);
    }
}

void tone_notch::learn(const sample_history& history,
                       std::int64_t first,
                       int count,
                       double gap)
{
    // The least-squares fit beside DC, which takes this much of the tone with it.
    const double lost = std::norm(d_table.head(count).mean());
    const auto size = static_cast<float>(count * std::max(1 - lost, 0.5));
    const std::complex<float> to_middle(
        std::polar(1.0, d_table_frequency * (count - 1) / 2));
    d_centred.resize(longest_notch_block);
    per_antenna measured{};
    std::complex<double> gained;
    double error = 0.0;
    double others = 0.0;
    for (int rx = 0; rx < history.antennas(); ++rx) {
        double energy = centre(history.at(rx, first), count, d_centred.data());
        if (energy > least_leap * count * (d_power + d_other_power)) {
            copy_without_impulses(history.at(rx, first), count, d_centred.data());
            energy = centre(d_centred.data(), count, d_centred.data());
        }
        volk_32fc_x2_conjugate_dot_prod_32fc(
            &measured[rx], d_centred.data(), d_table.data(), count);
        measured[rx] *= to_middle / size;
        others += std::max(energy - size * power_of(measured[rx]), 0.0) / count;
        error += power_of(measured[rx] - d_amplitudes[rx]);
        gained += std::complex<double>(measured[rx]) *
                  std::conj(std::complex<double>(d_amplitudes[rx]));
    }

    const bool has_moved = error > largest_notch_error * others;
    d_blocks = std::min(d_blocks + 1, has_moved ? 2 : longest_notch_memory);
    const line_gains gains(d_blocks);
    const auto share = static_cast<float>(gains.value);
    d_frequency += std::min(gains.rate, 0.5) * std::arg(gained) / gap;
    d_power = 0.0;
    for (int rx = 0; rx < history.antennas(); ++rx) {
        // In this form, a new start keeps no rounding error of a far louder past.
        d_amplitudes[rx] = (1 - share) * d_amplitudes[rx] + share * measured[rx];
        d_power += power_of(d_amplitudes[rx]) / history.antennas();
    }
    d_other_power = others / history.antennas();
}

void tone_canceller::clean(sample_history& history, int count)
{
    for (tone_notch& notch : d_notches) {
        notch.subtract(history, count);
    }
    if (history.end() < d_next_look || count < shortest_notch_block) {
        return;
    }
    d_notches.erase(std::remove_if(d_notches.begin(),
                                   d_notches.end(),
                                   std::mem_fn(&tone_notch::has_faded)),
                    d_notches.end());
    while (add_notch(history, count)) {
        if (count < tone_finder::size) {
            return; // The finder would see the same tone again; look in the next call.
        }
    }
    d_next_look = history.end() + look_interval;
}

bool tone_canceller::add_notch(sample_history& history, int count)
{
    if (d_notches.size() == most_tones) {
        return false;
    }
    std::vector<double> known(d_notches.size());
    std::transform(d_notches.begin(),
                   d_notches.end(),
                   known.begin(),
                   std::mem_fn(&tone_notch::frequency));
    const std::optional<double> frequency = d_finder.find(history, known);
    if (frequency) {
        d_notches.emplace_back(*frequency).subtract(history, count);
    }
    return frequency.has_value();
}

std::vector<const tone_notch*> tone_canceller::steady_tones() const
{
    std::vector<const tone_notch*> steady;
    for (const tone_notch& notch : d_notches) {
        if (notch.age() > 2 * look_interval && !notch.has_faded()) {
            steady.push_back(&notch);
        }
    }
    std::sort(steady.begin(), steady.end(), [](const auto* a, const auto* b) {
        return a->power() > b->power();
    });
    return steady;
}

} // namespace gr::uwbstc
