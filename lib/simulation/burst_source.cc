// SPDX-License-Identifier: GPL-3.0-or-later
#include "simulation/burst_source.h"

#include "codes/preamble.h"
#include "support/seeds.h"

namespace gr::uwbstc
{

burst_source::burst_source(const code_base::pointer& code, int burst, int preamble)
    : d_code(code),
      d_codewords(code->training_codewords() + preamble + burst),
      d_first_data(d_codewords - burst),
      d_preamble(preamble_symbols(*code, preamble)),
      d_encoder(code),
      d_symbols(burst * code->symbols_per_codeword()),
      d_amplitudes(d_codewords * code->antennas() * code->slots())
{
}

void burst_source::draw_symbols(std::uint64_t seed,
                                std::uint64_t burst,
                                int* symbols) const
{
    const std::uint64_t stream = stream_seed(seed, random_use::symbols, burst);
    for (std::size_t i = 0; i < d_symbols.size(); ++i) {
        symbols[i] = random_choice(random_word(stream, i), d_code->alphabet());
    }
}

void burst_source::draw(std::uint64_t seed, std::uint64_t burst)
{
    draw_symbols(seed, burst, d_symbols.data());
    encode(d_symbols.data());
}

void burst_source::encode(const int* symbols)
{
    const int stride = d_code->antennas() * d_code->slots();
    index_accumulator accumulator(d_code->alphabet());
    const int* next = d_preamble.data();
    d_encoder.start_burst();
    for (int k = 0; k < d_codewords; ++k) {
        float* amplitudes = &d_amplitudes[k * stride];
        if (k == d_first_data) {
            next = symbols;
        }
        if (k < d_code->training_codewords()) {
            d_encoder.encode(symbols, amplitudes);
        } else if (d_code->is_differential()) {
            const int index = accumulator.next(*next++);
            d_encoder.encode(&index, amplitudes);
        } else {
            d_encoder.encode(next, amplitudes);
            next += d_code->symbols_per_codeword();
        }
    }
}

} // namespace gr::uwbstc
