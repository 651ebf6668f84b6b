// SPDX-License-Identifier: GPL-3.0-or-later
#include "simulation/trial_link.h"

#include "kernels/vector_kernels.h"
#include "simulation/sampled_paths.h"
#include "support/checks.h"
#include "support/seeds.h"

#include <Eigen/Core>

#include <cmath>

namespace gr::uwbstc
{
namespace
{

//! That takes about a gigabyte.
constexpr std::size_t most_trial_observations = 1 << 20;

//! One channel in so many may make most errors, and the walk must come across it.
constexpr int most_unlike_channels = 1000;

link_setup checked_for_trials(link_setup setup)
{
    if (sampled_paths::is_needed(setup)) {
        refuse("rare errors cannot be estimated with clock_offset, clock_ppm, jitter, "
               "timing 'acquire', users, a tone, rx_filter, adc_bits or adc_rate, which "
               "tie a burst to its neighbours: leave those out, or count errors");
    }
    if (model_base::of(setup.channel)->outlier_chance() < 1.0 / most_unlike_channels) {
        refuse("rare errors need a built-in channel model or a set of up to {} channels, "
               "but '{}' is a larger set or a function, whose odd responses could go "
               "unseen: count errors",
               most_unlike_channels,
               setup.channel->name());
    }
    return setup;
}

} // namespace

trial_link::trial_link(const link_setup& setup, rare_sampler::own_receiver receiver)
    : d_setup(checked_for_trials(setup)),
      d_receiver(std::move(receiver)),
      d_scene(setup),
      d_direct_size(d_scene.heard_at(link_path::destination).size()),
      d_relay_size(d_scene.heard_at(0).size()),
      d_source(code_base::of(setup.code), setup.burst, setup.preamble),
      d_buffers(d_direct_size + setup.code->relays() * d_relay_size),
      d_decided(d_source.symbols().size())
{
    if (observations() > most_trial_observations) {
        refuse("a burst of {} has {} observations, but for rare errors the limit is {}: "
               "shorten the burst",
               setup.burst,
               observations(),
               most_trial_observations);
    }
    const model_base::pointer model = model_base::of(setup.channel);
    const int taps = d_scene.front().taps();
    for (const link_scene::running_path& path : d_scene.paths()) {
        const int tx = path.channel.state().tx;
        const int rx = path.channel.state().rx;
        const int pairs = model->has_independent_pairs() ? 1 : tx * rx;
        const int hop = path.receiver != link_path::destination ? 2 * path.receiver + 1
                        : path.sender != link_path::source      ? 2 * path.sender + 2
                                                                : 0;
        for (int pair = 0; pair < tx * rx; pair += pairs) {
            d_places.push_back({ pairs,
                                 start_of(path.receiver) + pair / tx * taps,
                                 rx * taps,
                                 hop,
                                 path.gain });
        }
    }
    if (model->longest_response(setup.waveform->sample_rate()) > 1) {
        const std::size_t reach = d_scene.paths()[0].channel.echoes().size();
        // A relay forwards the echoes that it hears, and those have echoes again.
        d_history = static_cast<int>((reach + d_direct_size - 1) / d_direct_size) *
                    (setup.code->relays() > 0 ? 2 : 1);
    }
}

std::size_t trial_link::start_of(int receiver) const
{
    return receiver == link_path::destination ? 0
                                              : d_direct_size + receiver * d_relay_size;
}

void trial_link::set_ebn0(double ebn0_db)
{
    d_variance = noise_variance_at(ebn0_db);
    d_ebn0_db = ebn0_db;
}

int trial_link::errors(trial& burst, double loss_db)
{
    const response_list& echoes = echoes_of(*burst.past);
    const double variance =
        noise_variance_at(std::clamp(d_ebn0_db - loss_db, -100.0, 200.0));
    const auto echo_gain = static_cast<float>(std::sqrt(variance / d_variance));
    d_scene.set_noise_variance(variance);
    if (!burst.signal || burst.signal != d_loaded) {
        set_channels(burst);
        if (!burst.signal) {
            make_signal(burst);
        }
        d_loaded = burst.signal;
    }
    auto echo = echoes.begin();
    for (link_scene::running_path& path : d_scene.paths()) {
        volk::vector<float>& heard = d_scene.heard_at(path.receiver);
        if (path.sender == link_path::source) {
            const auto part = [&](const burst_values& all) {
                return Eigen::ArrayXf::Map(&all[start_of(path.receiver)], heard.size());
            };
            Eigen::ArrayXf::Map(heard.data(), heard.size()) =
                part(*burst.signal) +
                static_cast<float>(std::sqrt(variance)) * part(*burst.noise);
        } else {
            path.channel.add_pulses(d_scene.forward(path.sender), heard.data());
        }
        kernels::scale_add(
            echo->data(), echo_gain, heard.data(), std::min(echo->size(), heard.size()));
        ++echo;
    }
    if (d_receiver) {
        d_receiver({ burst.symbols,
                     d_scene.heard_at(link_path::destination).data(),
                     d_direct_size,
                     d_scene.knowledge().direct->responses,
                     variance },
                   d_decided.data());
    } else {
        d_scene.decide(d_decided.data());
    }
    ++d_sent;
    int wrong = 0;
    for (std::size_t i = 0; i < d_decided.size(); ++i) {
        wrong += d_decided[i] != burst.symbols[i] ? 1 : 0;
    }
    return wrong;
}

const response_list& trial_link::echoes_of(trial::history& past)
{
    response_list& echoes = past.echoes;
    if (!echoes.empty()) {
        return echoes;
    }
    d_scene.set_noise_variance(d_variance);
    d_scene.restart(past.seed);
    noise_source noise(stream_seed(past.seed, random_use::noise));
    for (int burst = 0; burst < d_history; ++burst) {
        d_source.draw(past.seed, burst);
        d_scene.propagate(d_source.amplitudes().data(), noise);
        d_loaded = nullptr;
    }
    for (const link_scene::running_path& path : d_scene.paths()) {
        echoes.push_back(path.channel.echoes());
    }
    return echoes;
}

void trial_link::set_channels(const trial& burst)
{
    std::size_t index = 0;
    int pair = 0;
    std::uint64_t polarity = burst.polarity;
    for (link_scene::running_path& path : d_scene.paths()) {
        path.channel.set_channel(polarity++, [&](std::vector<float>& taps) {
            const trial::fade& fade = burst.fades[index];
            taps = fade.shape->responses[pair];
            Eigen::ArrayXf::Map(taps.data(), taps.size()) *=
                static_cast<float>(std::exp(fade.level));
            if (++pair == d_places[index].pairs) {
                pair = 0;
                ++index;
            }
        });
    }
}

void trial_link::make_signal(trial& burst)
{
    const std::shared_ptr<burst_values> signal = d_buffers.take();
    std::fill(signal->begin(), signal->end(), 0.0F);
    d_source.encode(burst.symbols.data());
    for (link_scene::running_path& path : d_scene.paths()) {
        if (path.sender == link_path::source) {
            path.channel.add_pulses(d_source.amplitudes().data(),
                                    &(*signal)[start_of(path.receiver)]);
        }
    }
    burst.signal = signal;
}

} // namespace gr::uwbstc
