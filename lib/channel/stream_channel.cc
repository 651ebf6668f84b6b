// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/stream_channel.h"

#include "kernels/vector_kernels.h"
#include "support/seeds.h"

#include <algorithm>
#include <cmath>

namespace gr::uwbstc
{
namespace
{
//! Longer runs are split, which bounds the padding of each response.
constexpr int longest_run = 64;
} // namespace

stream_channel::stream_channel(channel_sampler sampler,
                               std::uint64_t seed,
                               const channel_impairments& impairments)
    : d_sampler(std::move(sampler)),
      d_seed(seed),
      d_fft(state().tx, state().rx, d_sampler.longest_response()),
      d_direct(state().responses.size(), short_convolver(longest_run)),
      d_tone(impairments, d_sampler.sample_rate(), seed),
      d_inputs(state().tx),
      d_echoes(state().rx,
               std::vector<float>(block_size() + d_sampler.longest_response()))
{
    for (int antenna = 0; antenna < state().rx; ++antenna) {
        d_noise.emplace_back(stream_seed(seed, random_use::noise, antenna));
        d_echo_starts.push_back(d_echoes[antenna].data());
    }
    next_realisation();
}

void stream_channel::next_realisation()
{
    ++d_realisation;
    draw();
    d_tone.forget_before(d_position);
    d_tone.begin_burst(d_position);
}

void stream_channel::set_levels(double gain, double correlation)
{
    d_sampler.set_levels(gain, correlation);
    draw();
}

void stream_channel::draw()
{
    d_sampler.draw(d_seed, realisation());
    d_fft.forget_responses();
    for (std::size_t pair = 0; pair < d_direct.size(); ++pair) {
        d_direct[pair].set_response(state().responses[pair]);
    }
}

void stream_channel::silence()
{
    for (std::vector<float>& echoes : d_echoes) {
        std::fill(echoes.begin(), echoes.end(), 0.0F);
    }
    d_echo_end = 0;
}

bool stream_channel::find_runs(int count)
{
    // A run also pays for passing over the response once, as a few more samples would.
    constexpr int run_overhead = 2;
    const double cost_per_sample =
        static_cast<double>(d_sampler.longest_response() + longest_run) * state().rx;
    double samples_left = d_fft.cost() / cost_per_sample;
    d_runs.clear();
    for (int antenna = 0; antenna < state().tx; ++antenna) {
        const float* in = d_inputs[antenna];
        for (int at = 0;;) {
            at += static_cast<int>(kernels::skip_zeros(in + at, count - at));
            if (at == count) {
                break;
            }
            const float* limit = in + std::min(count, at + longest_run);
            const int length =
                static_cast<int>(std::find(in + at, limit, 0.0F) - (in + at));
            samples_left -= length + run_overhead;
            if (samples_left < 0) {
                return false;
            }
            d_runs.push_back({ antenna, at, length });
            at += length;
        }
    }
    return true;
}

void stream_channel::convolve(int count)
{
    if (!find_runs(count)) {
        d_fft.add(state(), d_inputs.data(), count, d_echo_starts.data());
        d_echo_end = std::max(d_echo_end, count + d_sampler.longest_response() - 1);
        return;
    }
    for (const auto& [from, start, length] : d_runs) {
        for (int to = 0; to < state().rx; ++to) {
            const std::size_t written = d_direct[to * state().tx + from].add(
                d_inputs[from] + start, length, d_echo_starts[to] + start);
            d_echo_end = std::max(d_echo_end, start + static_cast<int>(written));
        }
    }
}

void stream_channel::emit(int antenna, int count, float* out)
{
    const auto sigma = static_cast<float>(std::sqrt(state().noise_variance));
    float* echoes = d_echo_starts[antenna];
    const int audible = std::min(count, d_echo_end);
    d_noise[antenna].add(echoes, sigma, out, audible);
    d_noise[antenna].add(nullptr, sigma, out + audible, count - audible);
    d_tone.add(antenna, d_position, count, out);
    std::fill(std::copy(echoes + audible, echoes + d_echo_end, echoes),
              echoes + d_echo_end,
              0.0F);
}

void stream_channel::process(const float* const* in,
                             float* const* out,
                             int first,
                             int count)
{
    for (const int end = first + count; first < end; first += block_size()) {
        const int block = std::min(block_size(), end - first);
        for (int antenna = 0; antenna < state().tx; ++antenna) {
            d_inputs[antenna] = in[antenna] + first;
        }
        convolve(block);
        for (int antenna = 0; antenna < state().rx; ++antenna) {
            emit(antenna, block, out[antenna] + first);
        }
        d_echo_end = std::max(0, d_echo_end - block);
        d_position += block;
    }
}

} // namespace gr::uwbstc
