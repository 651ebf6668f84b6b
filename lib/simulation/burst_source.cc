// SPDX-License-Identifier: GPL-3.0-or-later
#include "simulation/burst_source.h"

#include "codes/preamble.h"
#include "support/seeds.h"

#include <algorithm>

namespace gr::uwbstc
{

burst_source::burst_source(const code_base::pointer& code, int burst, int preamble)
    : d_code(code),
      d_codewords(code->training_codewords() + preamble + burst),
      d_sent(preamble_symbols(*code, preamble)),
      d_encoder(code),
      d_symbols(burst * code->symbols_per_codeword()),
      d_amplitudes(d_codewords * code->antennas() * code->slots())
{
    d_sent.resize(d_sent.size() + d_symbols.size());
}

void burst_source::draw_symbols(std::uint64_t seed,
                                std::uint64_t burst,
                                int* symbols) const
{
    const std::uint64_t stream = stream_seed(seed, random_use::symbols, burst);
    for (std::size_t i = 0; i < d_symbols.size(); ++i) {
        symbols[i] = random_choice(random_word(stream, i), d_code->alphabet());
    }
    // A seed sends the same pulses whatever the labels, so only the bit errors differ.
    d_code->label(symbols, d_symbols.size());
}

void burst_source::draw(std::uint64_t seed, std::uint64_t burst, const int* given)
{
    if (given) {
        std::copy_n(
            given + burst * d_symbols.size(), d_symbols.size(), d_symbols.begin());
    } else {
        draw_symbols(seed, burst, d_symbols.data());
    }
    encode(d_symbols.data());
}

void burst_source::encode(const int* symbols)
{
    std::copy_backward(symbols, symbols + d_symbols.size(), d_sent.end());
    d_encoder.encode(d_sent.data(), d_codewords, true, d_amplitudes.data());
}

} // namespace gr::uwbstc
