// SPDX-License-Identifier: GPL-3.0-or-later
#include "simulation/sampled_front.h"

#include "kernels/vector_kernels.h"

#include <algorithm>
#include <utility>

namespace gr::uwbstc
{

sampled_front::sampled_front(const link_setup& setup,
                             const front_end& front,
                             double noise_variance,
                             int bursts,
                             std::uint64_t seed)
    : d_front(front),
      d_codewords(front.code().training_codewords() + setup.burst),
      d_length(front.timing().codeword_samples()),
      d_paths(setup, noise_variance, bursts, seed),
      d_end(d_paths.start_of(bursts)),
      d_samples(front.antennas(), std::vector<float>(front.margin() + d_length)),
      d_observed(front.size()),
      d_store(front.antennas())
{
    if (setup.timing == "acquire") {
        d_finder = std::make_unique<burst_finder>(
            burst_shape(front.without_margin(), setup.burst), setup.clock_ppm);
    }
}

bool sampled_front::add_burst(float* observations)
{
    const int burst = d_burst++;
    const auto start = d_finder ? acquire(burst) : d_paths.start_of(burst);
    for (int k = 0; start && k < d_codewords; ++k, observations += d_front.size()) {
        const std::int64_t first = *start + std::int64_t{ k } * d_length;
        if (d_finder) {
            read_store(first);
        } else {
            d_paths.forget_before(std::min(first, d_paths.start_of(burst + 1)) -
                                  d_front.margin());
            read_slots(first, k);
        }
        for (int antenna = 0; antenna < d_front.antennas(); ++antenna) {
            d_front.observe(
                &d_samples[antenna][d_front.margin()], antenna, k, d_observed.data());
        }
        kernels::scale_add(d_observed.data(), 1, observations, d_observed.size());
    }
    return start.has_value();
}

void sampled_front::read_slots(std::int64_t start, int codeword)
{
    const slot_timing& timing = d_front.timing();
    const int margin = d_front.margin();
    // These count from the start of d_samples. The last is the next codeword's margin.
    d_spans.clear();
    for (const slot_timing::slot& slot : timing.slots()) {
        for (int repeat = 0; repeat < timing.waveform().frames(); ++repeat) {
            const int first =
                slot.offset + timing.frame_start(codeword, slot.symbol_time, repeat);
            d_spans.emplace_back(first,
                                 std::min(first + slot_span(d_front), margin + d_length));
        }
    }
    d_spans.emplace_back(d_length, margin + d_length);
    if (codeword == 0) {
        d_spans.emplace_back(0, margin);
    }
    std::sort(d_spans.begin(), d_spans.end());

    for (int antenna = 0; antenna < d_front.antennas(); ++antenna) {
        float* samples = d_samples[antenna].data();
        int done = codeword == 0 ? 0 : margin;
        std::copy(samples + d_length, samples + d_length + done, samples);
        for (auto span = d_spans.begin(); span != d_spans.end();) {
            const int first = std::max(span->first, done);
            for (done = first; span != d_spans.end() && span->first <= done; ++span) {
                done = std::max(done, span->second);
            }
            d_paths.write(antenna, start - margin + first, done - first, samples + first);
        }
    }
}

std::optional<std::int64_t> sampled_front::acquire(int burst)
{
    using supply = burst_finder::supply;
    const std::int64_t half = d_finder->shape().length / 2;
    while (!d_found || *d_found < d_paths.start_of(burst) - half) {
        const bool has_ended = d_store.end() == d_end;
        d_found =
            d_finder->next(d_store.span(), has_ended ? supply::ended : supply::flowing);
        if (!d_found && has_ended) {
            return std::nullopt;
        }
        if (!d_found) {
            listen(d_store.end());
        }
    }
    return *d_found < d_paths.start_of(burst + 1) - half
               ? std::exchange(d_found, std::nullopt)
               : std::nullopt;
}

void sampled_front::listen(std::int64_t needed)
{
    d_store.release(std::min(needed, d_finder->horizon()));
    const std::int64_t from = d_store.end();
    const auto count = static_cast<int>(std::min<std::int64_t>(1 << 15, d_end - from));
    d_chunk.resize(count);
    for (int antenna = 0; antenna < d_front.antennas(); ++antenna) {
        d_paths.write(antenna, from, count, d_chunk.data());
        d_store.append(antenna, d_chunk.data(), count);
    }
    d_paths.forget_before(d_store.end());
}

void sampled_front::read_store(std::int64_t start)
{
    while (d_store.end() < std::min(start + d_length, d_end)) {
        listen(start);
    }
    const sample_span samples = d_store.span();
    for (int antenna = 0; antenna < d_front.antennas(); ++antenna) {
        // burst_sync passes on only the bursts, so a margin ends the codeword before.
        std::vector<float>& row = d_samples[antenna];
        std::copy(row.end() - d_front.margin(), row.end(), row.begin());
        samples.copy(antenna, start, d_length, &row[d_front.margin()]);
    }
}

} // namespace gr::uwbstc
