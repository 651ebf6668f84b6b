// SPDX-License-Identifier: GPL-3.0-or-later
#include "simulation/observed_channel.h"

#include "kernels/vector_kernels.h"

#include <algorithm>

namespace gr::uwbstc
{

observed_channel::observed_channel(const front_end& front,
                                   const channel_model::sptr& model,
                                   double gain,
                                   int codewords,
                                   double correlation)
    : d_front(front),
      d_timing(front.timing()),
      d_codewords(codewords),
      d_sampler(model,
                d_timing.waveform().sample_rate(),
                front.code().antennas(),
                front.antennas(),
                gain,
                correlation),
      d_lead(static_cast<int>(front.reference(0).size()) - 1),
      d_kernel_length(static_cast<int>(d_timing.pulse(0).size()) + d_lead)
{
    for (int sent = 0; sent < d_timing.shapes(); ++sent) {
        for (int reference = 0; reference < d_timing.shapes(); ++reference) {
            const std::vector<float> kernel = front.correlated_pulse(sent, reference);
            for (std::size_t pair = 0; pair < state().responses.size(); ++pair) {
                d_responses.emplace_back(kernel, d_sampler.longest_response());
            }
        }
    }
    const int reach = d_sampler.longest_response() + d_kernel_length;
    d_echoes.resize((reach / d_timing.codeword_samples() + 1) * front.size());
}

void observed_channel::restart(std::uint64_t seed)
{
    d_seed = seed;
    d_realisation = 0;
    std::fill(d_echoes.begin(), d_echoes.end(), 0.0F);
}

void observed_channel::filter_responses()
{
    const auto& channel = state().responses;
    std::size_t longest = 0;
    for (const std::vector<float>& taps : channel) {
        longest = std::max(longest, taps.size());
    }
    d_length = static_cast<int>(longest) + d_kernel_length - 1;
    for (std::size_t i = 0; i < d_responses.size(); ++i) {
        d_responses[i].set_response(channel[i % channel.size()]);
    }
}

void observed_channel::add_old_echoes(float* observations)
{
    const std::size_t due =
        std::min<std::size_t>(d_echoes.size(), d_codewords * d_front.size());
    kernels::scale_add(d_echoes.data(), 1, observations, due);
    const auto end = std::copy(d_echoes.begin() + due, d_echoes.end(), d_echoes.begin());
    std::fill(end, d_echoes.end(), 0.0F);
}

void observed_channel::add_burst(const float* amplitudes, float* observations)
{
    d_sampler.draw(d_seed, d_realisation++);
    filter_responses();
    add_old_echoes(observations);
    add_pulses(amplitudes, observations);
}

void observed_channel::add_pulses(const float* amplitudes, float* observations)
{
    const int frames = d_timing.waveform().frames();
    // The frames of a symbol time share an amplitude when sent, and again when summed.
    const float frame_share =
        d_timing.frame_gain() * (d_front.is_whole() ? 1 : d_timing.frame_gain());
    for (int codeword = 0; codeword < d_codewords; ++codeword) {
        for (int antenna = 0; antenna < state().tx; ++antenna) {
            for (const slot_timing::slot& slot : d_timing.slots()) {
                const float amplitude = frame_share * *amplitudes++;
                for (int repeat = 0; amplitude != 0 && repeat < frames; ++repeat) {
                    spread({ antenna, slot.shape, amplitude },
                           { codeword, slot.symbol_time, repeat },
                           slot.offset,
                           observations);
                }
            }
        }
    }
}

float* observed_channel::codeword_at(int codeword, float* observations)
{
    return codeword < d_codewords ? observations + codeword * d_front.size()
                                  : &d_echoes[(codeword - d_codewords) * d_front.size()];
}

void observed_channel::add_samples(const emission& pulse,
                                   frame_index frame,
                                   int offset,
                                   float* observations)
{
    const int length = d_timing.codeword_samples();
    int at =
        offset + d_timing.frame_start(frame.codeword, frame.symbol_time, frame.repeat);
    for (int lag = 0; lag < d_length; at = 0) {
        const int count = std::min(d_length - lag, length - at);
        float* out = codeword_at(frame.codeword++, observations) + at;
        for (int to = 0; to < state().rx; ++to, out += length) {
            filtered_response& response = d_responses[to * state().tx + pulse.antenna];
            kernels::scale_add(
                response.samples(lag, lag + count), pulse.amplitude, out, count);
        }
        lag += count;
    }
}

void observed_channel::spread(const emission& pulse,
                              frame_index frame,
                              int offset,
                              float* observations)
{
    if (d_front.is_whole()) {
        add_samples(pulse, frame, offset, observations);
        return;
    }
    const int frames = d_timing.waveform().frames();
    // Both count from the start of the codeword that `frame` is in.
    int sent_at =
        offset + d_timing.frame_start(frame.codeword, frame.symbol_time, frame.repeat);
    int earliest_start =
        (frame.symbol_time * frames + frame.repeat) * d_timing.frame_samples();
    while (earliest_start - sent_at + d_lead < d_length) {
        // Past the end of the burst, hopping has restarted and the observations wait.
        const int overrun = frame.codeword - d_codewords;
        const int in_burst = overrun < 0 ? frame.codeword : overrun % d_codewords;
        float* codeword = codeword_at(frame.codeword, observations);
        const int start = d_timing.frame_start(in_burst, frame.symbol_time, frame.repeat);
        add_to_frame(pulse, start - sent_at, frame.symbol_time, codeword);

        earliest_start += d_timing.frame_samples();
        if (++frame.repeat == frames) {
            frame.repeat = 0;
            if (++frame.symbol_time == d_front.code().symbol_times()) {
                frame = { frame.codeword + 1, 0, 0 };
                sent_at -= d_timing.codeword_samples();
                earliest_start = 0;
            }
        }
    }
}

void observed_channel::add_to_frame(const emission& pulse,
                                    int delay,
                                    int symbol_time,
                                    float* codeword)
{
    const code_base& code = d_front.code();
    const int slot = d_timing.waveform().slot_samples();
    const int taps = d_front.taps();
    const int spacing = d_front.spacing();
    const int first_lag = delay + d_lead;
    // Slots whose last tap comes before the pulse see nothing of it.
    const int ahead = -first_lag - (taps - 1) * spacing;
    const int first_position = ahead > 0 ? (ahead + slot - 1) / slot : 0;

    for (int shape = 0; shape < d_timing.shapes(); ++shape) {
        const int positions = shape == 0 ? code.positions() : code.overlay_slots();
        const int first_slot = shape == 0 ? symbol_time * positions : code.data_slots();
        filtered_response* responses =
            &d_responses[(pulse.shape * d_timing.shapes() + shape) *
                         state().responses.size()];
        for (int position = first_position; position < positions; ++position) {
            const int lag = first_lag + position * slot;
            if (lag >= d_length) {
                break;
            }
            float* out = codeword + (first_slot + position) * d_front.slot_size();
            for (int to = 0; to < state().rx; ++to, out += taps) {
                add_taps(responses[to * state().tx + pulse.antenna],
                         lag,
                         pulse.amplitude,
                         out);
            }
        }
    }
}

void observed_channel::add_taps(filtered_response& response,
                                int lag,
                                float amplitude,
                                float* out) const
{
    const int spacing = d_front.spacing();
    if (spacing == 1) {
        const int first = std::max(0, -lag);
        const int end = std::min(d_front.taps(), d_length - lag);
        kernels::scale_add(response.samples(lag + first, lag + end),
                           amplitude,
                           out + first,
                           end - first);
        return;
    }
    for (int tap = 0; tap < d_front.taps() && lag < d_length; ++tap, lag += spacing) {
        out[tap] += lag >= 0 ? amplitude * *response.samples(lag, lag + 1) : 0;
    }
}

} // namespace gr::uwbstc
