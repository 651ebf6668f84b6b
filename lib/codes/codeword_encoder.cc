// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/codeword_encoder.h"

#include <algorithm>

namespace gr::uwbstc
{

codeword_encoder::codeword_encoder(code_base::pointer code)
    : d_code(std::move(code)),
      d_codeword(d_code->antennas() * d_code->data_slots()),
      d_training_sent(d_code->training_codewords())
{
    for (int slot = 0; slot < d_code->data_slots(); ++slot) {
        d_gains.push_back(d_code->gain(slot / d_code->positions()));
    }
}

void codeword_encoder::encode(const int* symbols, float* amplitudes)
{
    const int slots = d_code->slots();
    std::fill_n(amplitudes, d_code->antennas() * slots, 0.0F);
    if (d_training_sent < d_code->training_codewords()) {
        d_code->write_training(d_training_sent++, amplitudes);
        return;
    }
    std::fill(d_codeword.begin(), d_codeword.end(), 0.0);
    d_code->write(symbols, d_codeword.data());
    const int data_slots = d_code->data_slots();
    for (int antenna = 0; antenna < d_code->antennas(); ++antenna) {
        for (int slot = 0; slot < data_slots; ++slot) {
            amplitudes[antenna * slots + slot] = static_cast<float>(
                d_gains[slot] * d_codeword[antenna * data_slots + slot]);
        }
    }
    d_code->write_overlay(amplitudes);
}

void burst_encoder::encode(const int* symbols,
                           int codewords,
                           bool is_framed,
                           float* amplitudes)
{
    const int training = is_framed ? d_code.training_codewords() : 0;
    index_accumulator accumulator(d_code.alphabet());
    is_framed ? d_encoder.start_burst() : d_encoder.reset();
    for (int k = 0; k < codewords;
         ++k, amplitudes += d_code.antennas() * d_code.slots()) {
        if (k < training) {
            d_encoder.encode(symbols, amplitudes);
        } else if (d_code.is_differential()) {
            const int index = accumulator.next(*symbols++);
            d_encoder.encode(&index, amplitudes);
        } else {
            d_encoder.encode(symbols, amplitudes);
            symbols += d_code.symbols_per_codeword();
        }
    }
}

} // namespace gr::uwbstc
