// SPDX-License-Identifier: GPL-3.0-or-later
#include "detection/stomp_detector.h"

#include "detection/best_index.h"
#include "kernels/vector_kernels.h"

#include <algorithm>

namespace gr::uwbstc
{

stomp_detector::stomp_detector(const front_end& front,
                               int burst,
                               const detector_choice& choice)
    : detector(front, burst),
      d_code(dynamic_cast<const stomp_code&>(front.code())),
      d_knows_channel(choice.needs_channel()),
      d_uses_training(choice.csi == "pilot"),
      d_energy_weight(d_knows_channel ? 0 : static_cast<float>(d_code.gain(0) / 2)),
      d_reference(d_code.antennas() * front.slot_size()),
      d_scores(d_code.alphabet())
{
}

void stomp_detector::add_training(const float* observations)
{
    const auto amplitude = static_cast<float>(d_code.training_amplitude());
    kernels::scale_add(observations, amplitude, d_reference.data(), d_reference.size());
}

void stomp_detector::learn_channel(const burst_view& input)
{
    std::fill(d_reference.begin(), d_reference.end(), 0.0F);
    for (int from = 0; d_knows_channel && from < d_code.antennas(); ++from) {
        d_front.respond(
            *input.channels.direct, from, 0, &d_reference[from * d_front.slot_size()]);
    }
    for (int k = 0; d_uses_training && k < d_code.training_codewords(); ++k) {
        add_training(input.observations + k * d_front.size());
    }
}

void stomp_detector::score(const float* observations)
{
    if (d_uses_training && d_code.overlay_slots() > 0) {
        // As in the paper, each codeword is judged by its own training alone.
        std::fill(d_reference.begin(), d_reference.end(), 0.0F);
        add_training(observations + d_code.data_slots() * d_front.slot_size());
    }
    const std::size_t length = d_reference.size();
    for (float& score : d_scores) {
        score = d_energy_weight * kernels::dot(observations, observations, length) +
                kernels::dot(d_reference.data(), observations, length);
        observations += length;
    }
}

void stomp_detector::find_symbols(const burst_view& input, int* symbols)
{
    learn_channel(input);
    const float* observations = input.data(d_front);
    const int size = d_front.size();
    for (int k = 0; k < input.codewords; ++k) {
        score(observations + k * size);
        symbols[k] = best_index(d_scores);
    }
}

float stomp_detector::likelihood_scale(const fading_model& model) const
{
    const double amplitude = d_code.gain(0);
    if (d_knows_channel) {
        return model.noise > 0 ? static_cast<float>(amplitude / model.noise) : 0;
    }
    const int pilots = d_uses_training ? std::max(d_code.training_codewords(), 1) : 0;
    const double training =
        pilots * d_code.training_amplitude() * d_code.training_amplitude();
    return static_cast<float>(2 * amplitude *
                              model.scale(training + amplitude * amplitude));
}

fading_model stomp_detector::refit(const burst_view& input, const fading_model* model)
{
    const int length = static_cast<int>(d_reference.size());
    double total = 0;
    double chosen = 0;
    for (int k = 0; k < input.codewords; ++k) {
        const float* slots = input.data(d_front) + k * d_front.size();
        score(slots);
        const int best = best_index(d_scores);
        const float sum = to_probabilities(
            d_scores.data(), d_code.alphabet(), model ? likelihood_scale(*model) : 0);
        for (int symbol = 0; symbol < d_code.alphabet(); ++symbol, slots += length) {
            const float energy = kernels::dot(slots, slots, length);
            total += energy;
            chosen += energy * (model ? d_scores[symbol] / sum
                                      : static_cast<float>(symbol == best));
        }
    }
    const double size = 1.0 * input.codewords * length;
    const double noise = residual_variance(total, chosen, (d_code.alphabet() - 1) * size);
    return { noise, (chosen / size - noise) / (d_code.gain(0) * d_code.gain(0)) };
}

void stomp_detector::compute_llrs(const burst_view& input,
                                  const int* /*symbols*/,
                                  float* llrs)
{
    const float scale = likelihood_scale(
        fit_fading([&](const fading_model* model) { return refit(input, model); }));
    for (int k = 0; k < input.codewords; ++k) {
        score(input.data(d_front) + k * d_front.size());
        to_probabilities(d_scores.data(), 1 << d_soft_bits, scale);
        write_llrs(d_scores.data(), d_soft_bits, llrs + k * d_soft_bits);
    }
}

} // namespace gr::uwbstc
