// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/sender_clock.h"
#include "modem/burst_timing.h"
#include "support/families.h"
#include "waveform/slot_timing.h"

#include <gnuradio/uwbstc/link_setup.h>

#include <algorithm>
#include <cmath>

namespace gr::uwbstc
{
namespace
{

std::vector<double>
hop_gains(std::string_view name, std::vector<double> gains, int relays)
{
    if (gains.empty()) {
        gains.assign(relays, 1.0);
    }
    if (static_cast<int>(gains.size()) != relays) {
        refuse("{} has {} values, but needs one for each of {} relays",
               name,
               gains.size(),
               relays);
    }
    for (const double gain : gains) {
        checked_real(name, gain, 0, 1e6);
    }
    return gains;
}

//! Of the signal at an antenna over the tone, or over another user.
double power_ratio(const link_setup& link) { return std::pow(10.0, link.sir / 10); }

channel_impairments direct_impairments(const link_setup& link, const slot_timing& timing)
{
    const code_base& code = timing.code();
    const bool acquires = link.timing == "acquire";
    if (code.relays() > 0 && (link.clock_offset != 0 || link.jitter != 0 || acquires)) {
        refuse(
            "clock_offset, jitter and timing 'acquire' are not for a relay code, whose "
            "nodes share one clock");
    }
    if (code.relays() > 0 && !digitiser_of(link).is_ideal()) {
        refuse("rx_filter, adc_bits and adc_rate are not simulated for a relay code");
    }
    const double codewords =
        code.training_codewords() + link.preamble + static_cast<double>(link.burst);
    // Beyond that, a burst's start can be taken for that of the codeword next to it.
    constexpr double most_drift = 0.25;
    if (const double drift = 1e-6 * std::abs(link.clock_offset) * codewords;
        drift > most_drift) {
        refuse(
            "with clock_offset = {:g} a burst of {} drifts by {:.2f} codewords, but the "
            "limit is {}: shorten the burst",
            link.clock_offset,
            link.burst,
            drift,
            most_drift);
    }
    channel_impairments direct;
    direct.clock_offset = link.clock_offset;
    direct.jitter = link.jitter;
    direct.correlation = link.correlation;
    direct.tone = link.tone;
    direct.tone_bandwidth = link.tone_bandwidth;
    if (acquires) {
        direct.unknown_start = std::min<double>(codewords * timing.codeword_samples(),
                                                sender_clock::longest_delay) /
                               link.waveform->sample_rate();
    }
    if (link.tone != 0) {
        direct.tone_power = code.bits_per_symbol_time() * code.symbol_times() /
                            timing.codeword_samples() / power_ratio(link);
    }
    return direct;
}

link_path other_user(const link_setup& link, const slot_timing& timing, int number)
{
    part_recipe recipe = link.waveform->recipe();
    for (auto& [name, value] : recipe.arguments) {
        if (name == "hop_seed") {
            std::get<std::uint64_t>(value) += number;
        }
    }
    channel_impairments impairments;
    impairments.asynchrony = timing.codeword_samples() / link.waveform->sample_rate();
    impairments.correlation = link.correlation;
    return { link_path::other_user,
             link_path::destination,
             1 / power_ratio(link),
             false,
             std::make_shared<waveform_impl>(
                 recipe, link.waveform->pulse(), link.waveform->training_pulse()),
             impairments };
}

} // namespace

std::vector<link_path> link_setup::paths() const
{
    for (const link_option& option : link_options()) {
        setting_value value =
            std::visit([this](auto member) -> setting_value { return this->*member; },
                       option.member);
        check_value(option.declared, value);
    }
    const slot_timing slots(code, waveform);
    const int relays = code->relays();
    const auto rho = hop_gains("uplink_gains (rho)", uplink_gains, relays);
    const auto lambda = hop_gains("downlink_gains (lambda)", downlink_gains, relays);
    std::vector<link_path> all{ { link_path::source,
                                  link_path::destination,
                                  1.0,
                                  true,
                                  waveform,
                                  direct_impairments(*this, slots) } };
    channel_impairments downlink;
    downlink.correlation = correlation;
    for (int relay = 0; relay < relays; ++relay) {
        all.push_back({ link_path::source, relay, rho[relay], true, waveform });
        all.push_back(
            { relay, link_path::destination, lambda[relay], false, waveform, downlink });
    }
    for (int user = 1; user <= users; ++user) {
        all.push_back(other_user(*this, slots, user));
    }
    return all;
}

std::array<int, 3> link_setup::observation_shape() const
{
    const front_end front = receiver_of(*this).front();
    const int slots = front.is_whole() ? 1 : front.code().slots();
    return { slots, antennas, front.size() / slots / antennas };
}

} // namespace gr::uwbstc
