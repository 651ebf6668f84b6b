// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio/pilot_tracker.h"

#include "radio/phasors.h"

#include <gnuradio/math.h>

namespace gr::uwbstc
{
namespace
{

// A pilot is present if its level or its share is within this factor of the last ones'.
constexpr float pilot_tolerance = 2.0F;

// The share of a pilot's news that goes into each estimate.
constexpr double frequency_loop_gain = 0.25;
constexpr double phase_noise_gain = 0.125;
constexpr float response_gain = 0.3F;
constexpr float level_gain = 0.5F;

float mean_energy(const channel_probe& probe, const markers& section)
{
    float sum = 0.0F;
    for (const marker& each : section) {
        sum += probe.energy(each);
    }
    return sum / static_cast<float>(section.size());
}

//! The mean of the angles, weighted by size. The angle of the sum would be lost when
//! antennas turn against each other.
float mean_angle(const Eigen::ArrayXcf& turns)
{
    const Eigen::ArrayXf weights = turns.abs();
    int strongest = 0;
    weights.maxCoeff(&strongest);
    const Eigen::ArrayXf others = (turns * std::conj(direction(turns[strongest]))).arg();
    return std::arg(turns[strongest]) + (weights * others).sum() / weights.sum();
}

} // namespace

pilot_tracker::pilot_tracker(const channel_probe& probe,
                             const channel_survey& channel,
                             const markers& opening,
                             const markers& first_pilot)
    : d_probe(probe),
      d_clock(channel.responses),
      d_profile(channel.responses.cwiseAbs2()),
      d_responses(channel.responses),
      d_level(channel.responses.squaredNorm()),
      d_share(d_level /
              (d_level + static_cast<float>(channel.noise_power * d_responses.size()))),
      d_phase_noise(channel.phase_noise)
{
    const markers trusted = d_probe.weighted(opening);
    const std::size_t group = first_pilot.size();
    for (std::size_t k = 0; k + group <= opening.size(); k += group) {
        const auto is_noisy = [](const marker& each) {
            return std::abs(each.sign[0]) < 0.25F;
        };
        if (std::none_of(&trusted[k], &trusted[k] + group, is_noisy)) {
            const int count = static_cast<int>(group);
            d_offsets.update(
                d_probe, &opening[k], count, d_probe.measure(&opening[k], count));
        }
    }
    d_probe.advance(opening.back().start + d_probe.period());
    float turn = 0.0F;
    take_pilot(first_pilot, turn);
}

pilot_tracker::stretch pilot_tracker::follow(const markers& pilot, int distance)
{
    channel_probe start = d_probe;
    d_probe.advance(distance);
    float turn = 0.0F;
    if (!take_pilot(pilot, turn)) {
        ++d_misses;
        return { start, d_responses, false };
    }
    const double elapsed = distance * (std::exchange(d_misses, 0) + 1.0);
    start.frequency += turn / elapsed;
    d_probe.frequency += frequency_loop_gain * turn / elapsed;
    d_phase_noise += phase_noise_gain * (turn * turn / elapsed - d_phase_noise);
    return { start, d_midway, true };
}

void pilot_tracker::add_turns(int turns, int distance)
{
    d_probe.frequency += frequency_loop_gain * 2 * GR_M_PI * turns / distance;
}

//! \param turn gets the phase that the carrier has gained on the prediction
bool pilot_tracker::take_pilot(const markers& pilot, float& turn)
{
    const pulse_responses wide = d_probe.measure(pilot, largest_slip);
    const int slip = best_slip(wide);
    pulse_responses heard = wide.middleRows(largest_slip + slip, d_probe.slot);
    Eigen::ArrayXcf turns(heard.cols());
    float level = 0.0F;
    for (int pair = 0; pair < heard.cols(); ++pair) {
        const float size = d_responses.col(pair).norm();
        turns[pair] = overlap(heard.col(pair), d_responses.col(pair));
        level += size > 0 ? std::norm(turns[pair] / size) : 0.0F;
    }
    if (!is_present(level, level / mean_energy(d_probe, pilot))) {
        d_clock.add_missing();
        return false;
    }
    d_clock.add(heard, slip);

    turn = mean_angle(turns);
    const std::complex<float> back = std::polar(1.0F, -turn);
    heard *= back;
    d_midway = d_responses;
    for (int pair = 0; pair < heard.cols(); ++pair) {
        const std::complex<float> own = direction(turns[pair] * back);
        d_midway.col(pair) *= std::sqrt(own);
        d_responses.col(pair) *= (1 - response_gain) * own;
    }
    d_responses += heard * response_gain;
    d_probe.phase += turn;
    d_probe.advance(slip);
    d_offsets.update(d_probe, pilot.data(), static_cast<int>(pilot.size()), heard);
    return true;
}

int pilot_tracker::best_slip(const pulse_responses& wide) const
{
    // Powers, unlike phases, stay put while the channel changes slowly.
    Eigen::Array<float, 2 * largest_slip + 1, 1> fits;
    for (int row = 0; row < fits.size(); ++row) {
        fits[row] =
            wide.middleRows(row, d_probe.slot).cwiseAbs2().cwiseProduct(d_profile).sum();
    }
    int best = 0;
    fits.maxCoeff(&best);
    return best - largest_slip;
}

//! A burst of noise leaves the level as it was, and a step of the gain the share.
bool pilot_tracker::is_present(float level, float share)
{
    const bool keeps_level =
        level > d_level / pilot_tolerance && level < d_level * pilot_tolerance;
    if (!keeps_level && !(share > d_share / pilot_tolerance)) {
        return false;
    }
    d_level += level_gain * (level - d_level);
    d_share += level_gain * (std::min(share, 1.0F) - d_share);
    return true;
}

} // namespace gr::uwbstc
