// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio/synchroniser.h"

#include "kernels/baseband.h"
#include "radio/levels.h"

#include <gnuradio/math.h>

#include <algorithm>

namespace gr::uwbstc
{
namespace
{

// Pilots in a row that a packet with error correction may lack.
constexpr int most_missing_pilots = 2;
// Below this variance over a burst, a straight line between the pilots' phases is enough.
constexpr double harmless_phase_noise = 0.1;
// A clean recording has no noise to measure, and JSON has no infinity.
constexpr double highest_snr = 1e10;

//! Samples before the search's cursor that a packet may need. The cursor is a margin past
//! a hit.
int look_back(const marker_plan& plan) { return 3 * acquisition_margin(plan); }

/*!
 * The peak power of a pulse over the noise, as the mean of some of a survey's responses.
 * \param least_signal the share of their energy that is never put down to noise
 */
double snr_db(const pulse_responses& responses,
              const channel_survey& channel,
              double peak,
              double least_signal)
{
    const double energy = responses.squaredNorm();
    // The responses hold some noise. A burst of it on the beacon overstates how much.
    const double error =
        std::min(channel.random_noise_power * responses.size() / channel.averaged,
                 energy * (1 - least_signal));
    const double snr =
        (energy - error) / responses.cols() * peak * peak / channel.random_noise_power;
    return 10 * std::log10(std::isnan(snr)
                               ? highest_snr
                               : std::clamp(snr, 1 / highest_snr, highest_snr));
}

} // namespace

synchroniser::synchroniser(const packet_layout& layout, int antennas)
    : d_layout(layout),
      d_plan(layout.plan()),
      d_history(antennas, -look_back(d_plan)),
      d_canceller(d_plan.slot()),
      d_detector(d_plan),
      d_smoother(layout),
      d_packet(antennas)
{
    d_history.extend(look_back(d_plan)); // Silence comes before the stream.
}

std::int64_t synchroniser::needed_end() const
{
    if (d_state == state::searching) {
        return d_cursor + d_detector.span();
    }
    if (d_state != state::tracking) {
        return d_hit.start + d_plan.opening_samples(d_state == state::coded_header) +
               d_plan.pilot_samples() + acquisition_margin(d_plan);
    }
    const auto* origins = d_tracker->probe().origin.data();
    return *std::max_element(origins, origins + d_history.antennas()) +
           d_layout.burst_period() + d_plan.pilot_samples() + pilot_tracker::largest_slip;
}

int synchroniser::wanted() const
{
    return static_cast<int>(std::max<std::int64_t>(needed_end() - d_history.end(), 0));
}

void synchroniser::push(const std::complex<float>* const* inputs, int count)
{
    d_history.release(
        std::min(d_cursor - look_back(d_plan), d_cleaned - tone_finder::size));
    const std::int64_t first = d_history.extend(count);
    for (int antenna = 0; antenna < d_history.antennas(); ++antenna) {
        kernels::copy_bounded(
            inputs[antenna], count, 1.0F, largest_sample, d_history.at(antenna, first));
    }
    d_meter.read(d_history);
}

std::int64_t synchroniser::horizon() const
{
    return d_cursor - acquisition_margin(d_plan);
}

air_observations synchroniser::observations() const
{
    air_observations seen;
    seen.level_db = d_meter.power() > 0 ? 10 * std::log10(d_meter.power()) : NAN;
    seen.peak = d_meter.peak();
    seen.clipped = d_meter.clipped();
    for (const tone_notch* tone : d_canceller.steady_tones()) {
        seen.tones.push_back({ std::remainder(tone->frequency() / (2 * GR_M_PI), 1.0) *
                                   d_layout.sample_rate(),
                               10 * std::log10(tone->power()) });
    }
    seen.snr_db = d_report.snr_db;
    seen.frequency_offset = d_report.frequency_offset;
    seen.linewidth = d_report.linewidth;
    seen.in_packet =
        d_state == state::tracking || (d_state != state::searching && d_hit.is_certain);
    return seen;
}

synchroniser::event synchroniser::step(float* const* rails)
{
    // Here and not in push(), so that it does not matter how the stream is cut.
    const std::int64_t from = std::exchange(d_cleaned, d_history.end());
    d_canceller.clean(d_history, static_cast<int>(d_cleaned - from));
    if (d_state != state::searching) {
        d_packet.take(d_history, needed_end());
    }

    switch (d_state) {
    case state::searching:
        return search();
    case state::plain_header:
        return try_plain_header();
    case state::coded_header:
        return try_coded_header();
    default:
        return follow_burst({ rails, d_history.antennas(), d_layout.burst_samples() });
    }
}

synchroniser::event synchroniser::search()
{
    if (const auto hit = d_detector.scan(d_history, d_cursor)) {
        d_hit = *hit;
        d_cursor = hit->start + acquisition_margin(d_plan);
        d_packet.open(d_history, d_plan, hit->start, d_cursor - look_back(d_plan));
        d_state = state::plain_header;
    } else {
        d_cursor += d_detector.stride();
    }
    return event::none;
}

synchroniser::event synchroniser::try_plain_header()
{
    d_state = state::searching;
    const std::optional<channel_probe> lock = lock_on(d_plan, d_packet.samples(), d_hit);
    if (!lock) {
        return event::none;
    }
    d_lock = *lock;
    d_header = read_plain_header(d_lock, d_plan);
    if (d_header && !d_header->is_coded()) {
        return open_packet(*d_header);
    }
    d_state = state::coded_header;
    return event::none;
}

synchroniser::event synchroniser::try_coded_header()
{
    d_state = state::searching;
    if (!d_header) {
        d_header = read_coded_header(d_lock, d_plan);
    }
    if (d_header && d_header->is_coded()) {
        return open_packet(*d_header);
    }
    if (!d_hit.is_certain) {
        return event::none;
    }
    measure_opening(d_plan.preamble());
    return event::bad_header;
}

channel_survey synchroniser::measure_opening(const markers& known)
{
    channel_survey channel = survey(d_lock, d_plan, known);
    // The antenna that hears more has the better timing.
    const int louder = d_history.antennas() > 1 &&
                       channel.responses.rightCols(d_plan.pulses()).squaredNorm() >
                           channel.responses.squaredNorm() / 2;
    const double hertz = d_layout.sample_rate() / (2 * GR_M_PI);
    d_report = { d_header.value_or(packet_header{}),
                 d_lock.origin[louder],
                 d_lock.frequency * hertz,
                 snr_db(channel.responses, channel, d_layout.pulse_peak(), 0.5),
                 channel.phase_noise * hertz,
                 {},
                 {},
                 NAN };
    return channel;
}

void synchroniser::report_pairs(const channel_survey& channel)
{
    const int pulses = d_plan.pulses();
    // A single antenna sends both pulses of a marker.
    const int own = pulses / d_layout.senders();
    d_report.responses.resize(d_plan.slot(), channel.responses.cols() / own);
    for (int pair = 0; pair < d_report.responses.cols(); ++pair) {
        const pulse_responses heard = channel.responses.middleCols(pair * own, own);
        // Each antenna's carrier was undone from its own origin on.
        const double phase =
            d_lock.frequency *
            static_cast<double>(d_lock.origin[0] - d_lock.origin[pair * own / pulses]);
        d_report.responses.col(pair) =
            heard.rowwise().sum() *
            std::complex<float>(std::polar(1.0 / own / d_packet.gain(), phase));
        // Unlike the packet as a whole, one pair may well be silent.
        d_report.pair_snr_db.push_back(
            static_cast<float>(snr_db(heard, channel, d_layout.pulse_peak(), 0.1)));
    }
}

synchroniser::event synchroniser::open_packet(const packet_header& header)
{
    const markers opening = d_plan.opening(header);
    const channel_survey channel = measure_opening(opening);
    if (!d_layout.accepts(header)) {
        return event::foreign_packet;
    }
    report_pairs(channel);
    d_tracker = std::make_unique<pilot_tracker>(
        d_lock, channel, opening, d_plan.pilot(header.sequence, 0));
    d_noise_power = static_cast<float>(channel.noise_power);
    // Each antenna pair gives the modem two channels, I and Q, of unit mean energy.
    const auto channels = static_cast<float>(2 * channel.responses.cols());
    d_gain = d_layout.marker_amplitude() * std::sqrt(channels) / channel.responses.norm();
    d_bursts_done = 0;
    d_state = state::tracking;
    return event::packet;
}

synchroniser::event synchroniser::follow_burst(const burst_rails& burst)
{
    const packet_header& header = d_report.header;
    const pilot_tracker::stretch stretch = d_tracker->follow(
        d_plan.pilot(header.sequence, d_bursts_done + 1), d_layout.burst_period());
    d_report.clock_offset = d_tracker->clock().ppm(d_layout.burst_period());
    if (d_tracker->misses() > (header.is_coded() ? most_missing_pilots : 0)) {
        d_state = state::searching;
        return event::lost_packet;
    }
    write_burst(stretch, burst);
    const auto* origins = d_tracker->probe().origin.data();
    d_packet.release(*std::min_element(origins, origins + burst.antennas));

    if (stretch.ends_on_pilot) {
        // Should the next pilots fail, this one may have passed by chance: search from
        // before it.
        d_cursor = stretch.probe.origin[0];
    }
    if (++d_bursts_done == d_layout.payload().bursts(header)) {
        d_cursor = stretch.ends_on_pilot ? d_tracker->probe().origin[0] : d_cursor;
        d_state = state::searching;
    }
    return event::burst;
}

void synchroniser::write_burst(const pilot_tracker::stretch& stretch,
                               const burst_rails& burst)
{
    const channel_probe& probe = stretch.probe;
    const int lead = d_plan.pilot_samples();
    const std::complex<float> first(
        std::polar<double>(d_gain, -probe.phase - probe.frequency * lead));
    for (int antenna = 0; antenna < burst.antennas; ++antenna) {
        kernels::downconvert(d_packet.samples().at(antenna, probe.origin[antenna] + lead),
                             burst.samples,
                             probe.dc[antenna],
                             first,
                             -probe.frequency,
                             burst.real(antenna).data(),
                             burst.imag(antenna).data(),
                             d_gain * probe.leak[antenna]);
    }
    if (d_report.header.is_coded()) {
        const float pilot_power = stretch.responses.squaredNorm() /
                                  static_cast<float>(stretch.responses.size());
        mute_noise_bursts(burst, d_smoother.window(), d_gain * d_gain * pilot_power);
    }
    const int period = d_layout.burst_period();
    d_channel.responses = stretch.responses * (d_gain / d_layout.marker_amplitude());
    d_channel.noise_power = d_gain * d_gain * d_noise_power;
    d_channel.phase_noise = d_tracker->phase_noise();
    d_channel.ends_on_pilot = stretch.ends_on_pilot;
    // The smoother's model is that of whole codewords from one radio.
    if (d_layout.halves() == 0 && d_channel.phase_noise * period > harmless_phase_noise) {
        d_tracker->add_turns(d_smoother.smooth(burst, d_channel), period);
    }
}

} // namespace gr::uwbstc
