// SPDX-License-Identifier: GPL-3.0-or-later
#include "acquisition/burst_shape.h"

#include "kernels/vector_kernels.h"
#include "support/checks.h"

#include <gnuradio/uwbstc/limits.h>

#include <cmath>

namespace gr::uwbstc
{
namespace
{

//! More would cost time and memory, and tell little more.
int head_codewords(const slot_timing& timing, int burst, int codeword_cells)
{
    constexpr int most_data = 64;
    constexpr int most_samples = 1 << 21;
    constexpr int most_cells = 1 << 12;
    return std::max(
        std::min({ timing.code().training_codewords() + std::min(burst, most_data),
                   most_samples / timing.codeword_samples(),
                   most_cells / codeword_cells }),
        1);
}

//! Adds the pulses of a training codeword to the shape, and returns their energy.
double add_training(const slot_timing& timing, int index, burst_shape& shape)
{
    const code_base& code = timing.code();
    std::vector<float> amplitudes(code.antennas() * code.slots());
    code.write_training(index, amplitudes.data());
    double energy = 0;
    for (int i = 0; i < code.antennas() * code.slots(); ++i) {
        const slot_timing::slot& slot = timing.slots()[i % code.slots()];
        for (int repeat = 0; amplitudes[i] != 0 && repeat < timing.waveform().frames();
             ++repeat) {
            shape.training[i / code.slots()].push_back(
                { index * shape.codeword + slot.offset +
                      timing.frame_start(index, slot.symbol_time, repeat),
                  amplitudes[i] });
        }
        energy += amplitudes[i] * amplitudes[i];
    }
    return energy;
}

std::vector<std::vector<int>> pulse_patterns(const slot_timing& timing)
{
    constexpr int most_pulses = 64;
    const code_base& code = timing.code();
    const int frames = timing.waveform().frames();
    std::vector<std::vector<int>> patterns;
    double height = 0;
    int pulses = 0;
    for (int index = 0; code.symbols_per_codeword() == 1 && index < code.alphabet();
         ++index) {
        std::vector<int>& cells = patterns.emplace_back();
        int slot = 0;
        for (const double amplitude : code.encode({ index })) {
            const auto [time, position] =
                std::div(slot++ % code.data_slots(), code.positions());
            for (int repeat = 0; amplitude != 0 && repeat < frames; ++repeat) {
                cells.push_back((time * frames + repeat) * code.positions() + position);
            }
            height = height == 0 ? std::abs(amplitude) : height;
            if (amplitude != 0 && std::abs(amplitude) != height) {
                return {};
            }
        }
        pulses += static_cast<int>(cells.size());
        if (pulses > most_pulses) {
            return {};
        }
    }
    return patterns;
}

} // namespace

int slot_span(const front_end& front)
{
    return (front.taps() - 1) * front.spacing() +
           static_cast<int>(front.reference(0).size());
}

int last_slot_start(const slot_timing& timing)
{
    return timing.codeword_samples() - timing.frame_samples() +
           timing.waveform().hop_range() +
           (timing.code().positions() - 1) * timing.waveform().slot_samples();
}

burst_shape::burst_shape(const front_end& front, int burst)
    : pulse(front.timing().pulse(0)),
      antennas(front.antennas()),
      codeword(front.timing().codeword_samples()),
      training(front.code().antennas())
{
    const slot_timing& timing = front.timing();
    const code_base& code = front.code();
    const int slot = timing.waveform().slot_samples();
    const int per_cell = slot_span(front) > slot ? code.positions() : 1;
    checked_count("burst", burst, 1, limits::burst);
    length = std::int64_t{ codeword } * (code.training_codewords() + burst);
    period = per_cell > 1 ? timing.frame_samples() - timing.waveform().hop_range() : slot;
    extent = (per_cell - 1) * slot + slot_span(front);
    window = std::max(std::min(extent, period / 2), 1);

    // In a window of samples, a pulse that starts near the end is cut off.
    const int late = static_cast<int>(pulse.size() - front.reference(0).size());
    for (int position = 0; position < per_cell; ++position) {
        positions.push_back(position * slot);
        for (int tap = 0; tap < std::max(front.taps() - late, 1); ++tap) {
            taps.push_back(position * slot + tap * front.spacing());
        }
    }

    codeword_cells = timing.codeword_frames() * code.positions() / per_cell;
    if (per_cell == 1) {
        patterns = pulse_patterns(timing);
    }
    const int codewords = head_codewords(timing, burst, codeword_cells);
    const int trained = std::min(codewords, code.training_codewords());
    head = codewords * codeword;
    training_cells = trained * codeword_cells;
    double training_energy = 0;
    for (int k = 0; k < codewords; ++k) {
        for (int frame = 0; frame < timing.codeword_frames(); ++frame) {
            const int start = k * codeword + timing.frame_start(k, 0, frame);
            for (int position = 0; position < code.positions(); position += per_cell) {
                cells.push_back(start + position * slot);
            }
        }
        training_energy += k < trained ? add_training(timing, k, *this) : 0;
    }
    const double data_energy =
        (codewords - trained) * code.bits_per_symbol_time() * code.symbol_times();
    training_share = training_energy / (training_energy + data_energy);
    cell_energy = code.bits_per_symbol_time() * code.symbol_times() / codeword_cells /
                  code.antennas();
}

void burst_shape::filter(const sample_span& samples,
                         int antenna,
                         std::int64_t from,
                         int count,
                         float* out) const
{
    const auto needed = static_cast<std::int64_t>(count + pulse.size() - 1);
    std::vector<float> padded;
    if (from < samples.first || from + needed > samples.end) {
        padded.resize(needed);
        samples.copy(antenna, from, needed, padded.data());
    }
    const float* in = padded.empty() ? samples.antennas[antenna] + (from - samples.first)
                                     : padded.data();
    std::fill_n(out, count, 0.0F);
    kernels::correlate_add(in, pulse.data(), pulse.size(), out, count);
    // Wild samples count as silence, so that they spoil no more than their burst.
    if (!std::isfinite(kernels::dot(out, out, count))) {
        std::fill_n(out, count, 0.0F);
    }
}

} // namespace gr::uwbstc
