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

//! Whether the windows leave less than half of a frame quiet, and overlap.
bool fills_frames(const front_end& front)
{
    const waveform_impl& waveform = front.timing().waveform();
    const int extent =
        (front.code().positions() - 1) * waveform.slot_samples() + front.taps();
    return front.is_whole() &&
           2 * extent > front.timing().frame_samples() - waveform.hop_range();
}

//! How many of the known codewords time a dense burst; 0 if it has to go by its cells.
int dense_codewords(const front_end& front,
                    const burst_model& model,
                    int known,
                    const std::vector<int>& symbols)
{
    const slot_timing& timing = front.timing();
    const code_base& code = front.code();
    // Pilots repeat, so where cells can tell them apart at all, they do it better.
    if (!fills_frames(front) ||
        (symbols.empty() && front.taps() <= timing.frame_samples())) {
        return 0;
    }
    // They must add up in step whatever the clock, and the work grows with their slots.
    const double in_step = 2 * model.correlation / model.most_slope / model.codeword;
    const int least = 4 * code.antennas() * front.taps() / model.codeword;
    const int affordable =
        4096 / (code.antennas() * code.positions() * timing.codeword_frames());
    known = std::min(
        known, std::max(static_cast<int>(std::min<double>(in_step, affordable)), least));
    const std::size_t pulses =
        pulses_of(timing, burst_amplitudes(code, symbols.data(), known)).size();
    return static_cast<int>(pulses) >= 4 * code.antennas() ? known : 0;
}

//! Pulses of one sign have a mean, which any data share with the known codewords.
std::vector<sent_pulse> contrast_of(const slot_timing& timing,
                                    std::vector<float> amplitudes)
{
    const code_base& code = timing.code();
    codeword_encoder encoder({ code_base::pointer(), &code });
    std::vector<float> sent(code.antennas() * code.slots());
    std::vector<double> sum(sent.size());
    for (int symbol = 0; symbol < code.alphabet(); ++symbol) {
        encoder.encode(std::vector(code.symbols_per_codeword(), symbol).data(),
                       sent.data());
        std::transform(sum.begin(), sum.end(), sent.begin(), sum.begin(), std::plus());
    }
    for (std::size_t i = 0; i < amplitudes.size(); ++i) {
        amplitudes[i] -= static_cast<float>(sum[i % sum.size()] / code.alphabet());
        amplitudes[i] = std::abs(amplitudes[i]) < 1e-5F ? 0 : amplitudes[i];
    }
    std::vector<sent_pulse> pulses = pulses_of(timing, amplitudes);
    std::vector<float> energies(code.antennas());
    for (const sent_pulse& pulse : pulses) {
        energies[pulse.antenna] += pulse.amplitude * pulse.amplitude;
    }
    for (sent_pulse& pulse : pulses) {
        pulse.amplitude /= std::sqrt(energies[pulse.antenna]);
    }
    return pulses;
}

void set_dense_cell(const front_end& front, burst_model& model)
{
    model.positions = { 0 };
    model.has_fingers = false;
    model.period = model.extent = model.window = front.taps();
    model.codeword_cells = front.timing().codeword_frames();
    // The pulses' own mean goes with a DC offset, but it is nearly the same for all data.
    model.gap = std::max(256, 2 * static_cast<int>(model.pulse.size()));
}

void set_cell(const front_end& front, burst_model& model)
{
    const slot_timing& timing = front.timing();
    const int slot = timing.waveform().slot_samples();
    const int frame = timing.frame_samples() - timing.waveform().hop_range();
    const int positions = front.code().positions();
    // Long slots are cells even if the window reaches beyond them.
    const bool is_clipped = front.is_whole() &&
                            (positions - 1) * slot + front.taps() > frame &&
                            2 * positions * slot > frame;
    const int span = is_clipped ? slot : slot_span(front);
    const int taps = is_clipped ? slot : front.taps();
    const bool is_frame =
        span > slot || (front.code().has_rake() && frame >= 2 * positions * slot);
    // In a window of samples, a pulse that starts near the end is cut off.
    const auto late = static_cast<int>(model.pulse.size() - front.reference(0).size());
    const bool wraps = front.spacing() == positions * slot;
    for (int position = 0; position < (is_frame ? positions : 1); ++position) {
        model.positions.push_back(position * slot);
        for (int tap = 0; tap < std::max(taps - late, 1); ++tap) {
            // The last position's pulse reaches earlier ones only through later fingers.
            if (position == 0 || (wraps && tap + 1 < taps)) {
                model.taps.push_back(position * slot + tap * front.spacing());
            }
        }
    }
    model.has_fingers = front.reference(0).size() > 1;
    model.period = is_frame ? frame : slot;
    model.extent = model.positions.back() + span;
    model.gap =
        model.period - model.positions.back() - static_cast<int>(model.pulse.size());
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
    const std::vector<int> symbols = preamble_symbols(code, preamble);
    int known_codewords = is_framed ? code.training_codewords() + preamble : 0;
    const int all = known_codewords + checked_count("burst", burst, 1, limits::burst);
    if (const int dense = dense_codewords(front, *this, known_codewords, symbols);
        dense > 0) {
        known_codewords = dense;
        contrast = contrast_of(timing, burst_amplitudes(code, symbols.data(), dense));
    }
    is_dense() ? set_dense_cell(front, *this) : set_cell(front, *this);
    has_fixed_cells = timing.waveform().hops() == 1;
    cell_energy = code.bits_per_symbol_time() * code.symbol_times() / codeword_cells;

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
    // The fit that places a window spans two of them, and needs values to spare.
    lacks_preamble = is_dense()
                         ? preamble == 0 || known_span < 3 * code.antennas() * window
                         : preamble == 0 && fills_frames(front) && positions.size() > 1;
    if (is_dense()) {
        span = known_span + (dense_rivals + 2) * window + static_cast<int>(pulse.size());
    }

    known = pulses_of(timing, burst_amplitudes(code, symbols.data(), known_codewords));
    for (const sent_pulse& sent : known) {
        known_energy[sent.antenna] += sent.amplitude * sent.amplitude;
        training_pulses += sent.start / codeword < code.training_codewords();
    }
}

} // namespace gr::uwbstc
