// SPDX-License-Identifier: GPL-3.0-or-later
// The work below the scheduler. run.py reads these figures beside their baselines.
#include "channel/noise_source.h"
#include "codes/codeword_encoder.h"
#include "detection/detector.h"
#include "kernels/vector_kernels.h"
#include "simulation/observed_channel.h"

#include <gnuradio/uwbstc/fast_simulator.h>

#include <benchmark/benchmark.h>
#include <volk/volk.h>
#include <volk/volk_alloc.hh>

#include <cmath>
#include <numeric>
#include <random>

namespace gr::uwbstc
{
namespace
{

constexpr int burst = 64;
constexpr int window_samples = 200;
constexpr int unitary_slots = 8;

void noise_std_normal(benchmark::State& state)
{
    std::mt19937 random(1);
    std::normal_distribution<float> normal;
    for ([[maybe_unused]] auto iteration : state) {
        benchmark::DoNotOptimize(normal(random));
    }
    state.SetItemsProcessed(state.iterations());
}
BENCHMARK(noise_std_normal);

void noise(benchmark::State& state)
{
    noise_source source(1);
    volk::vector<float> values(4096);
    for ([[maybe_unused]] auto iteration : state) {
        source.add(nullptr, 1, values.data(), values.size());
    }
    state.SetItemsProcessed(state.iterations() * static_cast<long>(values.size()));
}
BENCHMARK(noise);

void plain_products(const float* left,
                    std::size_t left_rows,
                    const float* right,
                    std::size_t right_rows,
                    std::size_t length,
                    float* out)
{
    for (std::size_t k = 0; k < left_rows * right_rows; ++k) {
        const float* row = left + k / right_rows * length;
        out[k] =
            std::inner_product(row, row + length, right + k % right_rows * length, 0.0F);
    }
}

void correlations(benchmark::State& state, decltype(&plain_products) multiply)
{
    const volk::vector<float> windows(unitary_slots * window_samples, 1);
    std::vector<float> out(unitary_slots * unitary_slots);
    for ([[maybe_unused]] auto iteration : state) {
        multiply(windows.data(),
                 unitary_slots,
                 windows.data(),
                 unitary_slots,
                 window_samples,
                 out.data());
        benchmark::ClobberMemory();
    }
    state.SetItemsProcessed(state.iterations());
}
BENCHMARK_CAPTURE(correlations, plain, plain_products);
BENCHMARK_CAPTURE(correlations, vector, kernels::cross_products);

float volk_dot(const float* left, const float* right, std::size_t count)
{
    float sum = 0;
    volk_32f_x2_dot_prod_32f(&sum, left, right, count);
    return sum;
}

void dot(benchmark::State& state, decltype(&volk_dot) multiply)
{
    const volk::vector<float> left(state.range(), 1);
    const volk::vector<float> right(left.size(), 2);
    for ([[maybe_unused]] auto iteration : state) {
        benchmark::DoNotOptimize(multiply(left.data(), right.data(), left.size()));
    }
    state.SetItemsProcessed(state.iterations() * state.range());
}
// A pulse, a window and a codeword.
BENCHMARK_CAPTURE(dot, volk, volk_dot)->Arg(10)->Arg(200)->Arg(1600);
BENCHMARK_CAPTURE(dot, ours, kernels::dot)->Arg(10)->Arg(200)->Arg(1600);

//! Items are data codewords, as in fast_engine.
void fast_engine_noise(benchmark::State& state)
{
    noise_source source(1);
    volk::vector<float> values((burst + 1) * unitary_slots * window_samples);
    for ([[maybe_unused]] auto iteration : state) {
        source.add(nullptr, 1, values.data(), values.size());
    }
    state.SetItemsProcessed(state.iterations() * burst);
}
BENCHMARK(fast_engine_noise);

void fast_engine(benchmark::State& state, const char* receiver)
{
    constexpr int bursts = 50;
    link_setup link;
    link.code = code::unitary(4, 1);
    link.waveform = waveform::for_code(link.code);
    link.channel = channel_model::named("cm2");
    link.receiver = receiver;
    const auto simulator = fast_simulator::make(link);
    std::uint64_t seed = 0;
    for ([[maybe_unused]] auto iteration : state) {
        simulator->run(16, bursts, ++seed);
    }
    state.SetItemsProcessed(state.iterations() * bursts * burst);
}
BENCHMARK_CAPTURE(fast_engine, pair, "pair");
BENCHMARK_CAPTURE(fast_engine, weighted, "weighted");

//! From Rake outputs and the true channel to symbols. Items are codewords.
void sphere_decoder(benchmark::State& state)
{
    constexpr int bursts = 200;
    constexpr double ebn0_db = 15.5;
    const auto code = code::real_golden(4, 4, 0);
    const front_end front({ code, waveform::for_code(code) }, 2, 0, 4);
    const double variance = noise_variance_at(ebn0_db);
    observed_channel channel(front, channel_model::named("cm2"), 1, burst);
    codeword_encoder encoder(code_base::of(code));
    noise_source source(1);
    std::mt19937 random(1);

    const int step = code->symbols_per_codeword();
    const int stride = code->antennas() * code->slots();
    std::vector sent(bursts, std::vector<int>(burst * step));
    std::vector observations(bursts, std::vector<float>(burst * front.size()));
    std::vector<channel_state> channels;
    std::vector<float> amplitudes(burst * stride);
    for (int i = 0; i < bursts; ++i) {
        std::generate(
            sent[i].begin(), sent[i].end(), [&] { return random() % code->alphabet(); });
        for (int k = 0; k < burst; ++k) {
            encoder.encode(&sent[i][k * step], &amplitudes[k * stride]);
        }
        source.add(nullptr,
                   static_cast<float>(std::sqrt(variance)),
                   observations[i].data(),
                   observations[i].size());
        channel.add_burst(amplitudes.data(), observations[i].data());
        channels.push_back(channel.state());
    }

    const auto detector = make_detector(front, { front, "ml", "perfect" }, burst);
    auto decided = sent;
    for ([[maybe_unused]] auto iteration : state) {
        for (int i = 0; i < bursts; ++i) {
            detector->decide(observations[i].data(),
                             { &channels[i], {}, variance },
                             decided[i].data());
        }
    }
    double errors = 0;
    for (int i = 0; i < bursts; ++i) {
        errors = std::inner_product(sent[i].begin(),
                                    sent[i].end(),
                                    decided[i].begin(),
                                    errors,
                                    std::plus<>(),
                                    std::not_equal_to<>());
    }
    state.counters["ser"] = errors / (bursts * burst * step);
    state.SetItemsProcessed(state.iterations() * bursts * burst);
}
BENCHMARK(sphere_decoder);

} // namespace
} // namespace gr::uwbstc
