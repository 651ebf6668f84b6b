// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/retimed_channel.h"

#include "kernels/vector_kernels.h"
#include "support/seeds.h"

#include <algorithm>
#include <utility>

namespace gr::uwbstc
{

retimed_channel::retimed_channel(const channel_sampler& sampler,
                                 const channel_impairments& impairments,
                                 const std::vector<float>& pulse,
                                 std::uint64_t seed)
    : d_pulse_samples(static_cast<int>(pulse.size())),
      d_leading_zeros(static_cast<int>(kernels::skip_zeros(pulse.data(), pulse.size()))),
      d_channel(sampler, impairments, d_pulse_samples, seed),
      d_tone(impairments, sampler.sample_rate(), seed),
      d_open(state().tx)
{
    for (int antenna = 0; antenna < state().rx; ++antenna) {
        d_noise.emplace_back(stream_seed(seed, random_use::noise, antenna));
    }
}

void retimed_channel::retune(const channel_impairments& impairments)
{
    d_tone.retune(impairments);
    d_channel.retune(impairments, d_taken);
}

void retimed_channel::take_over(const stream_channel& before)
{
    d_channel.skip_to(before.realisation());
    begin_burst(true);
    for (int antenna = 0; antenna < state().rx; ++antenna) {
        d_inherited.push_back(before.echoes_under_way(antenna));
    }
}

void retimed_channel::begin_burst(bool draws)
{
    d_channel.begin_burst(draws);
    if (!std::exchange(d_has_begun, true) || draws) {
        d_tone.begin_burst(clock().nearest(d_taken));
    }
}

void retimed_channel::push(const float* const* in, int first, int count)
{
    for (int antenna = 0; antenna < state().tx; ++antenna) {
        cut(antenna, in[antenna] + first, count);
    }
    d_taken += count;
}

void retimed_channel::cut(int antenna, const float* in, int count)
{
    auto& [start, samples] = d_open[antenna];
    for (int at = 0; at < count;) {
        if (samples.empty()) {
            at += static_cast<int>(kernels::skip_zeros(in + at, count - at));
            if (at == count) {
                return;
            }
            start = std::max(start, d_taken + at - d_leading_zeros);
            samples.resize(d_taken + at - start);
        }
        const int missing = d_pulse_samples - static_cast<int>(samples.size());
        const int part = std::min(missing, count - at);
        samples.insert(samples.end(), in + at, in + at + part);
        at += part;
        if (part == missing) {
            close(antenna);
        }
    }
}

void retimed_channel::close(int antenna)
{
    auto& [start, samples] = d_open[antenna];
    samples.resize(d_pulse_samples);
    d_channel.send(antenna, start, samples.data(), 1);
    start += d_pulse_samples;
    samples.clear();
}

void retimed_channel::finish()
{
    for (int antenna = 0; antenna < state().tx; ++antenna) {
        if (!d_open[antenna].samples.empty()) {
            close(antenna);
        }
    }
    d_has_ended = true;
}

std::int64_t retimed_channel::ready() const
{
    if (d_taken == 0) {
        return 0;
    }
    const std::int64_t end = d_has_ended ? clock().nearest(d_taken)
                                         : d_channel.settled(d_taken - d_pulse_samples);
    return std::max<std::int64_t>(end - d_given, 0);
}

void retimed_channel::pull(float* const* out, int count)
{
    const auto sigma = static_cast<float>(std::sqrt(state().noise_variance));
    for (int antenna = 0; antenna < state().rx; ++antenna) {
        d_noise[antenna].write(d_drawn, sigma, out[antenna], count);
        d_channel.add(antenna, d_given, count, out[antenna]);
        d_tone.add(antenna, d_given, count, out[antenna]);
    }
    for (std::size_t antenna = 0; antenna < d_inherited.size(); ++antenna) {
        const std::vector<float>& echoes = d_inherited[antenna];
        if (const auto left = static_cast<std::int64_t>(echoes.size()) - d_given;
            left > 0) {
            kernels::scale_add(
                &echoes[d_given], 1, out[antenna], std::min<std::int64_t>(left, count));
        }
    }
    d_given += count;
    d_drawn += count;
    d_channel.forget_before(d_given);
    d_tone.forget_before(d_given);
}

void retimed_channel::silence()
{
    d_channel.rewind();
    d_inherited.clear();
    d_tone.forget_before(INT64_MAX);
    d_open.assign(d_open.size(), {});
    d_taken = d_given = 0;
    d_has_ended = false;
}

} // namespace gr::uwbstc
