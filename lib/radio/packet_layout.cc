// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio/packet_layout.h"

#include "codes/codeword_encoder.h"
#include "codes/relay_code.h"
#include "radio/relay_halves.h"
#include "support/checks.h"

#include <Eigen/Core>

#include <algorithm>

namespace gr::uwbstc
{
namespace
{

constexpr int shortest_slot = 4;
// At 50 ppm, the clocks drift by a third of a sample over a burst of this length.
constexpr int usual_burst_samples = 6400;
// And over this one by less than the one sample that the receiver can follow.
constexpr int longest_burst_samples = 16384;

slot_timing radio_timing(const code::sptr& handle, const waveform::sptr& waveform)
{
    const code_base& code = *code_base::of(handle);
    if (code.name() == "golden" || code.overlay_slots() > 0 ||
        !(code.has_rake() || code.is_differential())) {
        refuse("{} is for simulations only: a radio can send all codes but golden, stomp "
               "with overlay, transmitted-reference and energy-detection",
               code.description());
    }
    checked_count("transmit antennas of a radio", code.antennas(), 1, most_sdr_senders);
    if (code.relays() > 0 && code.training_codewords() > 0) {
        refuse("on a radio, relays learn their channels from the packet: {} needs pilots "
               "= 0",
               code.description());
    }
    if (code.training_codewords() == 0 && code.name() != "stomp" && code.relays() == 0) {
        refuse("a radio must learn its channel: {} needs pilots of at least 1",
               code.description());
    }
    checked_count("samples in a slot for a radio (see sdr_waveform)",
                  waveform_impl::of(waveform)->slot_samples(),
                  shortest_slot,
                  packet_format::max_slot_samples);
    return { handle, waveform };
}

//! Amplitude levels tolerate less drift than positions do. A user's list of codewords
//! does not tell how many it has, and counts as two.
int amplitude_levels(const code_base& code)
{
    if (code.is_differential() || code.name() == "stomp") {
        return 1;
    }
    return dynamic_cast<const linear_code*>(&code) ? code.alphabet() / code.positions()
                                                   : 2;
}

//! \param samples those of a codeword that stay together
int burst_codewords(const code_base& code, int samples)
{
    const int fewest = code.training_codewords() + 1;
    if (fewest > longest_burst_samples / samples) {
        refuse("the shortest burst of {} has {} codewords of {} samples, but a radio's "
               "clock allows {} samples in all: use fewer positions, frames or hops, or "
               "shorter slots",
               code.description(),
               fewest,
               samples,
               longest_burst_samples);
    }
    const int fitting = usual_burst_samples / amplitude_levels(code) / samples;
    return std::max(fitting - code.training_codewords(), 1);
}

//! The symbols of a codeword add up, so each slot's extremes are sums of theirs.
float largest_amplitude(const code::sptr& handle)
{
    const code_base::pointer code = code_base::of(handle);
    codeword_encoder encoder(code);
    std::vector<int> symbols(code->symbols_per_codeword());
    const auto encode = [&] {
        Eigen::ArrayXf amplitudes(code->antennas() * code->slots());
        encoder.encode(symbols.data(), amplitudes.data());
        return amplitudes;
    };
    const Eigen::ArrayXf base = encode();
    Eigen::ArrayXf highest = base;
    Eigen::ArrayXf lowest = base;
    for (int& symbol : symbols) {
        Eigen::ArrayXf high = base;
        Eigen::ArrayXf low = base;
        for (symbol = code->alphabet() - 1; symbol > 0; --symbol) {
            const Eigen::ArrayXf amplitudes = encode();
            high = high.max(amplitudes);
            low = low.min(amplitudes);
        }
        highest += high - base;
        lowest += low - base;
    }
    float largest = std::max(highest.maxCoeff(), -lowest.minCoeff());
    encoder.start_burst();
    for (int index = 0; index < code->training_codewords(); ++index) {
        largest = std::max(largest, encode().abs().maxCoeff());
    }
    if (const auto* relayed = dynamic_cast<const relay_code*>(code.get())) {
        largest *= static_cast<float>(std::max(relayed->signal_gain(0), 1.0));
    }
    return largest;
}

int whole_milliseconds(double turnaround)
{
    constexpr int longest = 255;
    const double rounded = std::round(turnaround * 1e3);
    const bool is_whole = std::abs(turnaround * 1e3 - rounded) < 1e-3; // not if NaN
    if (!is_whole || rounded < 1 || rounded > longest) {
        refuse("turnaround is {:g} ms, but must be a whole number of them from 1 to {}",
               turnaround * 1e3,
               longest);
    }
    return static_cast<int>(rounded);
}

} // namespace

packet_format::sptr packet_format::make(const code::sptr& code,
                                        const waveform::sptr& waveform,
                                        const std::string& fec,
                                        double turnaround)
{
    return std::make_shared<packet_layout>(code, waveform, fec, turnaround);
}

std::string packet_format::fec_of(int packet_version)
{
    checked_count("version", packet_version, version, newest_version);
    return packet_version % 2 == 0 ? "convolutional" : "none";
}

waveform::sptr sdr_waveform(
    double sample_rate, int slot_samples, int frames, int hops, std::uint64_t hop_seed)
{
    checked_sample_rate(sample_rate);
    checked_count(
        "slot_samples", slot_samples, shortest_slot, packet_format::max_slot_samples);
    return waveform::from_taps(sample_rate,
                               { 0.4F, 0.82F, 0.4F },
                               slot_samples / sample_rate,
                               0.0,
                               frames,
                               hops,
                               0.0,
                               hop_seed);
}

packet_layout::pointer packet_layout::of(const packet_format::sptr& handle)
{
    return checked_object<packet_layout>("packet_format", handle);
}

packet_layout::packet_layout(const code::sptr& code,
                             const waveform::sptr& waveform,
                             const std::string& fec,
                             double turnaround)
    : d_timing(radio_timing(code, waveform)),
      d_code(code_base::of(code)),
      d_plan(waveform->slot_samples(), std::max(senders(), 2)),
      d_version(first_version() - plain_version + version_of_fec(fec)),
      d_turnaround_ms(whole_milliseconds(turnaround)),
      d_burst(burst_codewords(d_timing.code(), air_codeword_samples())),
      d_payload(d_timing.code(), d_burst),
      d_marker_amplitude(largest_amplitude(code) * d_timing.frame_gain()),
      d_profile(profile_of(d_timing))
{
    if (const auto pause = samples_in_ms(d_turnaround_ms);
        halves() > 0 && pause > max_padding) {
        refuse("a turnaround of {} ms is {} samples, but may be at most {}",
               d_turnaround_ms,
               pause,
               max_padding);
    }
}

int packet_layout::first_version() const
{
    return plain_version + (halves() > 0    ? relay_versions
                            : senders() > 2 ? wide_versions
                                            : 0);
}

void packet_layout::require_relays() const
{
    if (halves() == 0) {
        refuse("the code is {}, but must be relay or relay-cda", code().name());
    }
}

std::int64_t packet_layout::samples_in_ms(int milliseconds) const
{
    return std::llround(milliseconds * sample_rate() / 1e3);
}

std::int64_t packet_layout::packet_samples(int payload_bytes) const
{
    return packet_samples(header(payload_bytes, 0));
}

std::int64_t packet_layout::packet_samples(const packet_header& header) const
{
    return std::max(halves(), 1) * unbroken_samples(header) +
           code().relays() * samples_in_ms(d_turnaround_ms);
}

std::int64_t packet_layout::unbroken_samples(const packet_header& header) const
{
    return std::int64_t{ d_payload.bursts(header) } * burst_period() + lead_samples +
           d_plan.opening_samples(header.is_coded()) + d_plan.pilot_samples() +
           tail_samples;
}

double packet_layout::ebn0_db(double snr_db) const
{
    return snr_db - 20 * std::log10(d_marker_amplitude * pulse_peak());
}

std::vector<int> packet_layout::symbols(const std::vector<std::uint8_t>& payload,
                                        std::uint32_t sequence) const
{
    if (payload.size() > max_payload) {
        refuse("the payload has {} bytes, but a packet holds at most {}",
               payload.size(),
               max_payload);
    }
    return d_payload.encode(header(static_cast<int>(payload.size()), sequence), payload);
}

packet_header packet_layout::header(int payload_bytes, std::uint32_t sequence) const
{
    checked_count("payload bytes", payload_bytes, 0, max_payload);
    return { static_cast<std::uint8_t>(d_version),
             d_profile,
             static_cast<std::uint16_t>(payload_bytes),
             halves() > 0 ? sequence % (1U << relay_sequence_bits) : sequence };
}

bool packet_layout::accepts(const packet_header& header) const
{
    const bool has_its_half = halves() == 0 || half_id::of(header).half < halves();
    return has_its_half && header.version == first_version() + header.is_coded() &&
           header.profile == d_profile && header.length <= max_payload;
}

int packet_layout::training_symbols() const
{
    return code().training_codewords() * code().symbols_per_codeword();
}

int packet_layout::modem_burst_samples() const
{
    return (code().training_codewords() + d_burst) * d_timing.codeword_samples();
}

int packet_layout::air_codeword_samples() const
{
    return d_timing.codeword_samples() / std::max(halves(), 1);
}

int packet_layout::burst_samples() const
{
    return report_samples() +
           (code().training_codewords() + d_burst) * air_codeword_samples();
}

float packet_layout::pulse_peak() const
{
    const auto [lowest, highest] = std::minmax_element(pulse().begin(), pulse().end());
    return std::max(-*lowest, *highest);
}

} // namespace gr::uwbstc
