// SPDX-License-Identifier: GPL-3.0-or-later
#include "front/timeline.h"

#include "codes/relay_code.h"
#include "codes/stomp_code.h"

#include <type_traits>

namespace gr::uwbstc
{
namespace
{

template <class Value>
auto view_of(Value* values, int rows, int columns, int stride)
{
    using matrix = std::
        conditional_t<std::is_const_v<Value>, const Eigen::MatrixXf, Eigen::MatrixXf>;
    return Eigen::Map<matrix, 0, Eigen::OuterStride<>>(
        values, rows, columns, Eigen::OuterStride<>(stride));
}

const auto to_values = [](const auto& observed, auto values) { values = observed; };
const auto to_observed = [](auto observed, const auto& values) { observed = values; };

} // namespace

timeline::timeline(const front_end& front)
    : d_front(front),
      d_wraps(front.spacing() ==
              front.code().positions() * front.timing().waveform().slot_samples()),
      d_row(front.is_whole() ? 0 : front.code().positions() * front.taps()),
      d_position_step(front.is_whole() ? front.timing().waveform().slot_samples()
                      : d_wraps        ? 1
                                       : front.taps()),
      d_shape(front.reference(0).size() > 1 ? std::vector{ 1.0F }
                                            : front.timing().pulse(0))
{
    const code_base& code = front.code();
    // Only training with lone pulses shows what leaks into the other positions.
    const bool has_leaks =
        d_wraps || (code.has_rake() && !dynamic_cast<const stomp_code*>(&code));
    d_length = has_leaks && !front.is_whole() ? d_row : front.taps();
    if (front.is_whole() && front.placed_fingers() > 0) {
        // The last position's fingers meet later echoes of the first position's pulse.
        d_length += (code.positions() - 1) * d_position_step;
    }
    for (int time = 0; time < code.symbol_times(); ++time) {
        if (code.relays() == 0 || time % relay_code::period < relay_code::half_period) {
            d_times.push_back(time);
        }
    }
    d_span = front.is_whole() ? front.timing().codeword_samples()
                              : static_cast<int>(d_times.size()) * d_row;
}

void timeline::find_places(int codeword, std::vector<place>& places) const
{
    const slot_timing& timing = d_front.timing();
    const int positions = d_front.code().positions();
    const int frames = d_front.is_whole() ? timing.waveform().frames() : 1;
    places.clear();
    int row_start = 0;
    for (const int time : d_times) {
        for (int repeat = 0; repeat < frames; ++repeat) {
            const int start = d_front.is_whole()
                                  ? timing.frame_start(codeword, time, repeat)
                                  : row_start;
            for (int position = 0; position < positions; ++position) {
                places.push_back(
                    { start + position * d_position_step, time * positions + position });
            }
        }
        row_start += d_row;
    }
}

std::vector<sent_pulse> timeline::pulses(const float* amplitudes, int codewords) const
{
    const int antennas = d_front.code().antennas();
    const int slots = d_front.code().slots();
    const bool hops = d_front.timing().waveform().hops() > 1;
    std::vector<sent_pulse> all;
    std::vector<place> places;
    for (int k = 0; k < codewords; ++k, amplitudes += antennas * slots) {
        if (k == 0 || hops) {
            find_places(k, places);
        }
        for (const auto [start, slot] : places) {
            for (int antenna = 0; antenna < antennas; ++antenna) {
                if (const float sent = amplitudes[antenna * slots + slot]; sent != 0) {
                    all.push_back({ k * d_span + start, antenna, pulse_gain() * sent });
                }
            }
        }
    }
    return all;
}

template <class Observed, class Value, class Copy>
void timeline::match_row(Observed* slots, Value* values, Copy copy) const
{
    const int positions = d_front.code().positions();
    const int taps = d_front.taps();
    const auto observed = view_of(slots, taps, positions, d_front.slot_size());
    if (d_wraps) {
        auto row = view_of(values, positions, taps, positions);
        copy(observed, row.transpose());
    } else {
        copy(observed, view_of(values, taps, positions, taps));
    }
}

template <class Observed, class Value, class Copy>
void timeline::match(
    Observed* observations, int codewords, int antenna, Value* values, Copy copy) const
{
    if (d_front.is_whole()) {
        copy(view_of(observations + antenna * d_span, d_span, codewords, d_front.size()),
             view_of(values, d_span, codewords, d_span));
        return;
    }
    const int time_size = d_front.code().positions() * d_front.slot_size();
    for (int k = 0; k < codewords; ++k, observations += d_front.size()) {
        for (const int time : d_times) {
            match_row(
                observations + time * time_size + antenna * d_front.taps(), values, copy);
            values += d_row;
        }
    }
}

Eigen::VectorXf
timeline::gather(const float* observations, int codewords, int antenna) const
{
    Eigen::VectorXf values(codewords * d_span);
    match(observations, codewords, antenna, values.data(), to_values);
    return values;
}

void timeline::scatter(const Eigen::VectorXf& values,
                       int antenna,
                       float* observations) const
{
    match(observations,
          static_cast<int>(values.size() / d_span),
          antenna,
          values.data(),
          to_observed);
}

void timeline::gather_row(const float* slots, int antenna, float* values) const
{
    match_row(slots + antenna * d_front.taps(), values, to_values);
}

void timeline::scatter_row(const float* values, int antenna, float* slots) const
{
    match_row(slots + antenna * d_front.taps(), values, to_observed);
}

std::vector<Eigen::MatrixXf> timeline::responses(const channel_state& channel) const
{
    const int senders = d_front.code().antennas();
    const int lags = d_length > d_front.taps() ? d_front.code().positions() : 1;
    std::vector all(d_front.antennas(), Eigen::MatrixXf(d_length, senders));
    std::vector<float> slots(lags * d_front.slot_size());
    for (int from = 0; from < senders; ++from) {
        for (int lag = 0; lag < lags; ++lag) {
            d_front.respond(channel, from, lag, &slots[lag * d_front.slot_size()]);
        }
        for (int to = 0; to < d_front.antennas(); ++to) {
            if (lags > 1 && !d_front.is_whole()) {
                gather_row(slots.data(), to, &all[to](0, from));
                continue;
            }
            for (int lag = 0; lag < lags; ++lag) {
                std::copy_n(&slots[lag * d_front.slot_size() + to * d_front.taps()],
                            d_front.taps(),
                            &all[to](lag * d_position_step, from));
            }
        }
    }
    return all;
}

} // namespace gr::uwbstc
