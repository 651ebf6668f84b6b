// SPDX-License-Identifier: GPL-3.0-or-later
#include "estimation/burst_model.h"

#include "codes/codeword_encoder.h"
#include "codes/preamble.h"
#include "kernels/vector_kernels.h"

#include <cmath>

namespace gr::uwbstc
{
namespace
{

//! The last codeword is left out, since a filter may keep its samples for good.
int head_codewords(const burst_model& model, int known, int all)
{
    const auto fitting = [&](int samples, int cells) {
        return std::min(samples / model.codeword, cells / model.codeword_cells);
    };
    const int usual = std::min({ known + 64, all - 1, fitting(1 << 21, 1 << 12) });
    return std::max({ usual, std::min(known, fitting(1 << 23, 1 << 14)), 1 });
}

void set_cell(const front_end& front, burst_model& model)
{
    const slot_timing& timing = front.timing();
    const int slot = timing.waveform().slot_samples();
    const int frame = timing.frame_samples() - timing.waveform().hop_range();
    const int positions = front.code().positions();
    const bool is_frame = slot_span(front) > slot || (!front.code().is_differential() &&
                                                      frame >= 2 * positions * slot);
    // In a window of samples, a pulse that starts near the end is cut off.
    const auto late = static_cast<int>(model.pulse.size() - front.reference(0).size());
    const bool wraps = front.spacing() == positions * slot;
    for (int position = 0; position < (is_frame ? positions : 1); ++position) {
        model.positions.push_back(position * slot);
        for (int tap = 0; tap < std::max(front.taps() - late, 1); ++tap) {
            // The last position's pulse reaches earlier ones only through later fingers.
            if (position == 0 || (wraps && tap + 1 < front.taps())) {
                model.taps.push_back(position * slot + tap * front.spacing());
            }
        }
    }
    model.has_fingers = front.reference(0).size() > 1;
    model.period = is_frame ? frame : slot;
    model.extent = model.positions.back() + slot_span(front);
    // A few fingers catch too little of a channel to find a burst by.
    model.window = std::max(
        std::min(std::max(model.extent, model.period / 10), model.period / 2), 1);
    model.codeword_cells = timing.codeword_frames() * (is_frame ? 1 : positions);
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

std::vector<float>
burst_amplitudes(const code_base& code, const int* symbols, int codewords, bool is_framed)
{
    const int stride = code.antennas() * code.slots();
    std::vector<float> amplitudes(codewords * stride);
    burst_encoder({ code_base::pointer(), &code })
        .encode(symbols, codewords, is_framed, amplitudes.data());
    return amplitudes;
}

std::vector<sent_pulse> pulses_of(const slot_timing& timing,
                                  const std::vector<float>& amplitudes,
                                  bool with_overlay)
{
    const code_base& code = timing.code();
    std::vector<sent_pulse> pulses;
    const float* codeword = amplitudes.data();
    for (int k = 0; codeword != amplitudes.data() + amplitudes.size(); ++k) {
        for (int frame = 0; frame < timing.codeword_frames(); ++frame) {
            const int start =
                k * timing.codeword_samples() + timing.frame_start(k, 0, frame);
            for (int slot = 0; slot < (with_overlay ? code.slots() : code.data_slots());
                 ++slot) {
                const auto [time, offset, shape] = timing.slots()[slot];
                for (int antenna = 0; time == frame / timing.waveform().frames() &&
                                      antenna < code.antennas();
                     ++antenna) {
                    if (const float sent = codeword[antenna * code.slots() + slot];
                        sent != 0) {
                        pulses.push_back({ start + offset,
                                           shape * code.antennas() + antenna,
                                           sent * timing.frame_gain() });
                    }
                }
            }
        }
        codeword += code.antennas() * code.slots();
    }
    return pulses;
}

burst_model::burst_model(
    const front_end& front, int burst, int preamble, double clock_ppm, bool is_framed)
    : pulse(front.timing().pulse(0)),
      antennas(front.antennas()),
      most_slope(1e-6 * std::max(clock_ppm, least_clock_ppm)),
      codeword(front.timing().codeword_samples()),
      symbol_time(codeword / front.code().symbol_times()),
      known_energy(front.code().antennas())
{
    const slot_timing& timing = front.timing();
    const code_base& code = front.code();
    for (std::size_t lag = 0; lag < pulse.size(); ++lag) {
        const double likeness =
            kernels::dot(&pulse[lag], pulse.data(), pulse.size() - lag);
        correlation += (lag > 0 ? 2 : 1) * likeness * likeness;
    }
    if (timing.shapes() > 1) {
        overlay = timing.pulse(1);
    }
    set_cell(front, *this);
    has_fixed_cells = timing.waveform().hops() == 1;
    cell_energy = code.bits_per_symbol_time() * code.symbol_times() / codeword_cells;

    const std::vector<int> symbols = preamble_symbols(code, preamble);
    int known_codewords = is_framed ? code.training_codewords() + preamble : 0;
    const int all = known_codewords + checked_count("burst", burst, 1, limits::burst);
    const int codewords = head_codewords(*this, known_codewords, all);
    known_codewords = std::min(known_codewords, codewords);
    length = std::int64_t{ all } * codeword;
    head = codewords * codeword;
    known_span = known_codewords * codeword;
    known_cells = known_codewords * codeword_cells;

    const int frame_cells = codeword_cells / timing.codeword_frames();
    for (int cell = 0; cell < codewords * codeword_cells; ++cell) {
        const auto [k, place] = std::div(cell, codeword_cells);
        cells.push_back(k * codeword + timing.frame_start(k, 0, place / frame_cells) +
                        place % frame_cells * timing.waveform().slot_samples());
    }
    span = cells.back() + 3 * period / 4 + std::max(extent, window) +
           static_cast<int>(pulse.size() + std::ceil(most_slope * head));

    known = pulses_of(timing, burst_amplitudes(code, symbols.data(), known_codewords));
    for (const sent_pulse& sent : known) {
        known_energy[sent.antenna] += sent.amplitude * sent.amplitude;
        training_pulses += sent.start / codeword < code.training_codewords();
    }
}

} // namespace gr::uwbstc
