// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/codeword_encoder.h"

#include <cstdint>
#include <vector>

namespace gr::uwbstc
{

//! The random bursts that a sender has for a seed, in any order.
class burst_source
{
public:
    burst_source(const code_base::pointer& code, int burst, int preamble);

    void draw_symbols(std::uint64_t seed, std::uint64_t burst, int* symbols) const;

    //! Replaces symbols() and amplitudes().
    //! \param given unless null, the symbols of all bursts, in place of the seed's
    void draw(std::uint64_t seed, std::uint64_t burst, const int* given = nullptr);

    //! Replaces amplitudes() alone.
    void encode(const int* symbols);

    int codewords() const { return d_codewords; } //!< training and preamble included
    const std::vector<int>& symbols() const { return d_symbols; } //!< of the data
    //! As [codeword][antenna][slot].
    const std::vector<float>& amplitudes() const { return d_amplitudes; }

private:
    const code_base::pointer d_code;
    const int d_codewords;
    std::vector<int> d_sent; //!< preamble and data
    burst_encoder d_encoder;
    std::vector<int> d_symbols;
    std::vector<float> d_amplitudes;
};

} // namespace gr::uwbstc
