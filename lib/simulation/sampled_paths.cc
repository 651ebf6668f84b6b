// SPDX-License-Identifier: GPL-3.0-or-later
#include "simulation/sampled_paths.h"

#include "modem/burst_timing.h"
#include "support/seeds.h"

#include <algorithm>

namespace gr::uwbstc
{

bool sampled_paths::carries(const link_setup& setup, const link_path& path)
{
    // A receiver that follows the drift sees a sample, and its noise, in several slots.
    return sender_clock::is_needed(path.impairments) || setup.clock_ppm > 0 ||
           !digitiser_of(setup).is_ideal();
}

bool sampled_paths::is_needed(const link_setup& setup)
{
    const std::vector<link_path> paths = setup.paths();
    return std::any_of(paths.begin(), paths.end(), [&](const link_path& path) {
        return carries(setup, path) || tone_source::is_needed(path.impairments);
    });
}

sampled_paths::sampled_paths(const link_setup& setup, const run_settings& run)
    : sampled_paths(setup, setup.paths(), run)
{
}

sampled_paths::sampled_paths(const link_setup& setup,
                             const std::vector<link_path>& paths,
                             const run_settings& run)
    : d_clock(paths[0].impairments, setup.waveform->sample_rate(), run.seed),
      d_burst_samples(std::int64_t{ setup.waveform->codeword_samples(setup.code) } *
                      (setup.code->training_codewords() + setup.preamble + setup.burst)),
      d_bursts(run.bursts),
      d_end(setup.timing == "acquire" ? start_of(run.bursts) : INT64_MAX / 2),
      d_sigma(carries(setup, paths[0]) ? static_cast<float>(std::sqrt(run.noise_variance))
                                       : 0),
      d_tone(paths[0].impairments, setup.waveform->sample_rate(), run.seed)
{
    for (int antenna = 0; antenna < setup.antennas; ++antenna) {
        const std::uint64_t stream = stream_seed(run.seed, random_use::noise, antenna);
        if (setup.timing == "acquire" || !digitiser_of(setup).is_ideal()) {
            d_addressed_noise.emplace_back(stream);
        } else {
            d_noise.emplace_back(stream);
        }
    }
    std::uint64_t seed = run.seed;
    for (const link_path& path : paths) {
        const bool is_other = path.sender == link_path::other_user;
        if (carries(setup, path)) {
            const burst_source source(
                code_base::of(setup.code), setup.burst, setup.preamble);
            const channel_sampler sampler(setup.channel,
                                          path.waveform->sample_rate(),
                                          setup.code->antennas(),
                                          setup.antennas,
                                          path.gain,
                                          path.impairments.correlation);
            const auto pulse = static_cast<int>(path.waveform->pulse().size());
            d_senders.push_back(
                { { setup.code, path.waveform },
                  source,
                  { sampler, path.impairments, pulse, seed },
                  seed,
                  is_other ? nullptr : run.symbols,
                  is_other ? INT64_MAX
                           : std::int64_t{ run.bursts } * source.codewords() });
        }
        ++seed;
    }
}

void sampled_paths::sender::send_codeword()
{
    const std::int64_t index = sent % source.codewords();
    if (index == 0) {
        source.draw(seed, sent / source.codewords(), symbols);
        channel.begin_burst(true);
    }
    const code_base& code = timing.code();
    const std::int64_t origin = sent++ * timing.codeword_samples();
    for (int antenna = 0; antenna < code.antennas(); ++antenna) {
        const float* amplitudes =
            &source.amplitudes()[(index * code.antennas() + antenna) * code.slots()];
        for (int frame = 0; frame < timing.codeword_frames(); ++frame) {
            const int time = frame / timing.waveform().frames();
            const std::int64_t start = origin + timing.frame_start(index, 0, frame);
            const auto send = [&](int slot) {
                if (amplitudes[slot] != 0) {
                    channel.send(antenna,
                                 start + timing.slots()[slot].offset,
                                 timing.pulse(timing.slots()[slot].shape).data(),
                                 timing.frame_gain() * amplitudes[slot]);
                }
            };
            const int overlaid = time == 0 ? code.overlay_slots() : 0;
            for (int place = 0; place < std::max(code.positions(), overlaid); ++place) {
                if (place < code.positions()) {
                    send(time * code.positions() + place);
                }
                if (place < overlaid) {
                    send(code.data_slots() + place);
                }
            }
        }
    }
}

void sampled_paths::read(int antenna, std::int64_t from, int count, float* out)
{
    // The stream has nothing before its first sample.
    const auto early = static_cast<int>(std::clamp<std::int64_t>(-from, 0, count));
    out = std::fill_n(out, early, 0.0F);
    from += early;
    count -= early;
    const auto made = static_cast<int>(std::clamp<std::int64_t>(d_end - from, 0, count));
    std::fill(out + made, out + count, 0.0F);
    count = made;
    if (d_noise.empty()) {
        d_addressed_noise[antenna].write(from, d_sigma, out, count);
    } else {
        d_noise[antenna].add(nullptr, d_sigma, out, count);
    }
    for (sender& one : d_senders) {
        while (one.sent < one.codewords &&
               one.channel.settled(one.sent * one.timing.codeword_samples()) <
                   from + count) {
            one.send_codeword();
        }
        one.channel.add(antenna, from, count, out);
    }
    while (d_tone_bursts == 0 ||
           (d_tone_bursts < d_bursts && start_of(d_tone_bursts) < from + count)) {
        d_tone.begin_burst(start_of(d_tone_bursts++));
    }
    d_tone.add(antenna, from, count, out);
}

void sampled_paths::release(std::int64_t before)
{
    for (sender& one : d_senders) {
        one.channel.forget_before(before);
    }
    d_tone.forget_before(before);
}

} // namespace gr::uwbstc
