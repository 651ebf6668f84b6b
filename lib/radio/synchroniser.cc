// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio/synchroniser.h"

#include "kernels/baseband.h"

#include <gnuradio/math.h>

#include <algorithm>

namespace gr::uwbstc
{
namespace
{

// Samples by which the timing can move from one pilot to the next.
constexpr int largest_slip = 1;
// A pilot counts as present if its level is within this factor of the last one's.
constexpr float level_tolerance = 2.0F;
// The share of a burst's frequency error that goes into the estimate for the next.
constexpr double frequency_loop_gain = 0.25;
// A clean recording has no noise to measure, and JSON has no infinity.
constexpr double highest_snr = 1e10;

int history_depth(const packet_layout& layout)
{
    const marker_plan& plan = layout.plan();
    return 2 * layout.burst_period() + plan.opening_samples() + 2 * plan.pilot_samples() +
           4 * acquisition_margin(plan);
}

} // namespace

synchroniser::synchroniser(const packet_layout& layout, int antennas)
    : d_layout(layout),
      d_plan(layout.plan()),
      d_detector(d_plan),
      d_history(antennas, history_depth(layout))
{
}

std::int64_t synchroniser::needed_end() const
{
    if (d_state == state::searching) {
        return d_cursor + d_detector.span();
    }
    if (d_state == state::acquiring) {
        return d_hit.start + d_plan.opening_samples() + d_plan.pilot_samples() +
               acquisition_margin(d_plan);
    }
    const auto* origins = d_probe.origin.data();
    return *std::max_element(origins, origins + d_history.antennas()) +
           d_layout.burst_period() + d_plan.pilot_samples() + largest_slip;
}

int synchroniser::wanted() const
{
    return static_cast<int>(std::max<std::int64_t>(needed_end() - d_history.end(), 0));
}

void synchroniser::push(const std::complex<float>* const* inputs, int count)
{
    d_history.append(inputs, count);
}

std::int64_t synchroniser::horizon() const
{
    return d_cursor - acquisition_margin(d_plan);
}

synchroniser::event synchroniser::step(float* const* rails)
{
    if (d_state == state::searching) {
        return search();
    }
    return d_state == state::acquiring ? open_packet() : follow_burst(rails);
}

synchroniser::event synchroniser::search()
{
    if (const auto hit = d_detector.scan(d_history, d_cursor)) {
        d_hit = *hit;
        d_cursor = hit->start;
        d_state = state::acquiring;
    } else {
        d_cursor += d_detector.stride();
    }
    return event::none;
}

synchroniser::event synchroniser::open_packet()
{
    d_state = state::searching;
    d_cursor = d_hit.start + acquisition_margin(d_plan);
    const std::optional<acquisition> found = acquire(d_plan, d_history, d_hit);
    if (!found) {
        return event::bad_header;
    }
    const int antennas = d_history.antennas();
    const double energy = found->responses.squaredNorm();
    const double pair_energy = energy / found->responses.cols();
    const double peak = d_layout.pulse_peak();
    const double snr = pair_energy * peak * peak / found->noise_power;

    // The antenna that hears more has the better timing.
    const int louder =
        antennas > 1 && found->responses.rightCols(2).squaredNorm() > energy / 2;
    d_report = { found->header,
                 found->probe.origin[louder],
                 found->probe.frequency / (2 * GR_M_PI) * d_layout.sample_rate(),
                 10 * std::log10(snr < highest_snr ? snr : highest_snr) };
    if (!d_layout.accepts(found->header)) {
        return event::foreign_packet;
    }

    d_probe = found->probe;
    d_probe.advance(d_plan.opening_samples());
    d_profile = found->responses.cwiseAbs2();
    d_previous = d_probe.measure(d_plan.pilot(found->header.sequence, 0));
    d_level = static_cast<float>(energy);
    d_phase = 0.0;
    // Each antenna pair gives the modem two channels, I and Q, of unit mean energy.
    d_gain = static_cast<float>(d_layout.marker_amplitude() / std::sqrt(pair_energy / 2));
    d_bursts_done = 0;
    d_state = state::tracking;
    return event::packet;
}

synchroniser::event synchroniser::follow_burst(float* const* rails)
{
    const int period = d_layout.burst_period();
    channel_probe next = d_probe;
    next.advance(period);
    const pulse_responses wide = next.measure(
        d_plan.pilot(d_report.header.sequence, d_bursts_done + 1), largest_slip);
    const std::complex<double> match =
        overlap(wide.middleRows(largest_slip, d_plan.slot()), d_previous);
    const auto level = static_cast<float>(std::abs(match));
    if (!(level > d_level / level_tolerance && level < d_level * level_tolerance)) {
        d_state = state::searching;
        return event::lost_packet;
    }

    const double error =
        std::arg(match * std::polar(1.0, -d_probe.frequency * period)) / period;
    const double frequency = d_probe.frequency + error;
    write_rails(frequency, rails);

    // Should the next pilot fail, this one may have passed by chance: search from before
    // it.
    d_cursor = d_probe.origin[0];
    const int slip = best_slip(wide);
    d_probe.advance(period + slip);
    d_probe.frequency += frequency_loop_gain * error;
    d_phase = std::remainder(d_phase + frequency * (period + slip), 2 * GR_M_PI);
    d_previous = wide.middleRows(largest_slip + slip, d_plan.slot());
    d_level = level;

    if (++d_bursts_done == d_layout.bursts(d_report.header.length)) {
        d_cursor = d_probe.origin[0];
        d_state = state::searching;
    }
    return event::burst;
}

void synchroniser::write_rails(double frequency, float* const* rails) const
{
    const int lead = d_plan.pilot_samples();
    const std::complex<float> first(
        std::polar<double>(d_gain, -d_phase - frequency * lead));
    for (int antenna = 0; antenna < d_history.antennas(); ++antenna) {
        kernels::downconvert(d_history.at(antenna, d_probe.origin[antenna] + lead),
                             d_layout.burst_samples(),
                             d_probe.dc[antenna],
                             first,
                             -frequency,
                             rails[2 * antenna],
                             rails[2 * antenna + 1]);
    }
}

int synchroniser::best_slip(const pulse_responses& wide) const
{
    // Powers, unlike phases, stay put while the channel changes slowly.
    Eigen::Array<float, 2 * largest_slip + 1, 1> fits;
    for (int row = 0; row < fits.size(); ++row) {
        fits[row] =
            wide.middleRows(row, d_plan.slot()).cwiseAbs2().cwiseProduct(d_profile).sum();
    }
    int best = 0;
    fits.maxCoeff(&best);
    return best - largest_slip;
}

} // namespace gr::uwbstc
