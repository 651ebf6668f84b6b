// SPDX-License-Identifier: GPL-3.0-or-later
#include "simulation/link_scene.h"

#include "codes/preamble.h"
#include "modem/burst_timing.h"
#include "simulation/sampled_paths.h"

#include <algorithm>
#include <cmath>

namespace gr::uwbstc
{
namespace
{

int detected_codewords(const link_setup& setup)
{
    return burst_with_preamble(setup.burst, setup.preamble);
}

front_end destination_front(const link_setup& setup)
{
    setup.paths(); // checks clock_offset before the clock_ppm that follows from it
    return receiver_of(setup).front();
}

} // namespace

link_scene::link_scene(const link_setup& setup)
    : d_front(destination_front(setup)),
      d_choice(receiver_of(setup).choice(d_front)),
      d_detector(make_detector(d_front, d_choice, detected_codewords(setup))),
      d_codewords(d_front.code().training_codewords() + detected_codewords(setup)),
      d_observations(d_codewords * d_front.size()),
      d_preamble_symbols(setup.preamble * d_front.code().symbols_per_codeword()),
      d_decided(detected_codewords(setup) * d_front.code().symbols_per_codeword())
{
    const code_base& code = d_front.code();
    if (code.relays() > 0) {
        d_relay_front =
            std::make_unique<front_end>(d_front.timing(), 1, setup.window, setup.fingers);
        d_amplifier = std::make_unique<relay_amplifier>(*d_relay_front);
        d_overheard.resize(d_codewords * d_relay_front->size());
        d_forwarded.resize(d_codewords * code.antennas() * code.slots());
    }
    if (d_choice.needs_channel()) {
        d_filter =
            receive_filters(d_front.timing().waveform(), digitiser_of(setup)).overall();
    }
    d_knowledge.relays.resize(code.relays());
    for (const link_path& path : setup.paths()) {
        if (path.sender != link_path::other_user) {
            add_path(setup, path);
        }
    }
}

void link_scene::add_path(const link_setup& setup, const link_path& path)
{
    const bool is_to_relay = path.receiver != link_path::destination;
    d_paths.push_back({ path,
                        sampled_paths::carries(setup, path),
                        { is_to_relay ? *d_relay_front : d_front,
                          setup.channel,
                          path.gain,
                          d_codewords,
                          path.impairments.correlation } });
    const channel_state*& known = is_to_relay ? d_knowledge.relays[path.receiver].uplink
                                  : path.sender == link_path::source
                                      ? d_knowledge.direct
                                      : d_knowledge.relays[path.sender].downlink;
    known = &d_paths.back().channel.state();
}

void link_scene::set_noise_variance(double variance)
{
    d_knowledge.noise_variance = variance;
    for (running_path& path : d_paths) {
        path.channel.set_noise_variance(path.adds_noise ? variance : 0);
    }
}

void link_scene::restart(std::uint64_t seed)
{
    for (running_path& path : d_paths) {
        path.channel.restart(seed++);
    }
}

void link_scene::propagate(const float* amplitudes, noise_source& noise)
{
    for (running_path& path : d_paths) {
        if (path.is_sampled) {
            path.channel.skip_burst();
            std::fill(d_observations.begin(), d_observations.end(), 0.0F);
        } else {
            const bool is_relayed = path.sender != link_path::source;
            carry(path, is_relayed ? forward(path.sender) : amplitudes, noise);
        }
    }
}

void link_scene::carry(running_path& path, const float* amplitudes, noise_source& noise)
{
    volk::vector<float>& heard = heard_at(path.receiver);
    // White noise on the samples is white noise of the same variance here.
    if (path.adds_noise) {
        const auto sigma = static_cast<float>(std::sqrt(d_knowledge.noise_variance));
        noise.add(nullptr, sigma, heard.data(), heard.size());
    }
    path.channel.add_burst(amplitudes, heard.data());
}

void link_scene::decide(int* symbols, bool follows_last, float* llrs)
{
    channel_knowledge behind_filter;
    if (d_filter.size() > 1) {
        d_filtered = *d_knowledge.direct;
        d_filtered.filter(d_filter);
        behind_filter = { &d_filtered, {}, d_knowledge.noise_variance };
    }
    const channel_knowledge& known = behind_filter.direct ? behind_filter : d_knowledge;
    if (d_preamble_symbols == 0) {
        d_detector->decide(d_observations.data(), known, symbols, llrs, follows_last);
        return;
    }
    const int bits = llrs ? soft_bits(d_front.code()) : 0;
    d_llrs.resize(d_decided.size() * bits);
    d_detector->decide(d_observations.data(),
                       known,
                       d_decided.data(),
                       llrs ? d_llrs.data() : nullptr,
                       follows_last);
    std::copy(d_decided.begin() + d_preamble_symbols, d_decided.end(), symbols);
    std::copy(d_llrs.begin() + d_preamble_symbols * bits, d_llrs.end(), llrs);
}

const float* link_scene::forward(int relay)
{
    d_amplifier->set_uplink(*d_knowledge.relays[relay].uplink);
    for (int k = 0; k < d_codewords; ++k) {
        d_amplifier->forward(relay,
                             k,
                             &d_overheard[k * d_relay_front->size()],
                             &d_forwarded[k * d_front.code().slots()]);
    }
    return d_forwarded.data();
}

} // namespace gr::uwbstc
