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
    : detector(burst),
      d_front(front),
      d_code(dynamic_cast<const stomp_code&>(front.code())),
      d_knows_channel(choice.needs_channel()),
      d_uses_training(choice.csi == "pilot"),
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

void stomp_detector::detect(const burst_view& input, int* symbols)
{
    learn_channel(input);
    const float* observations = input.data(d_front);
    const std::size_t length = d_reference.size();
    const float energy_weight =
        d_knows_channel ? 0 : static_cast<float>(d_code.gain(0) / 2);
    for (int k = 0; k < input.codewords; ++k, observations += d_front.size()) {
        if (d_uses_training && d_code.overlay_slots() > 0) {
            // As in the paper, each codeword is judged by its own training alone.
            std::fill(d_reference.begin(), d_reference.end(), 0.0F);
            add_training(observations + d_code.data_slots() * d_front.slot_size());
        }
        const float* slots = observations;
        for (float& score : d_scores) {
            score = energy_weight * kernels::dot(slots, slots, length) +
                    kernels::dot(d_reference.data(), slots, length);
            slots += length;
        }
        symbols[k] = best_index(d_scores);
    }
}

} // namespace gr::uwbstc
