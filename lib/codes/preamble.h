// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/code_base.h"
#include "support/checks.h"
#include "support/seeds.h"

#include <gnuradio/uwbstc/limits.h>

#include <vector>

namespace gr::uwbstc
{

/*!
 * The symbols of a preamble, which stand between a burst's training and its data.
 *
 * They are sent as data are, so they serve every code, and encoders and detectors need
 * not know of them. Recordings hold them: this sequence must never change.
 */
inline std::vector<int> preamble_symbols(const code_base& code, int codewords)
{
    checked_count("preamble", codewords, 0, limits::preamble);
    std::vector<int> symbols(codewords * code.symbols_per_codeword());
    for (std::size_t i = 0; i < symbols.size(); ++i) {
        symbols[i] = random_choice(random_word(0, i), code.alphabet());
    }
    return symbols;
}

//! The codewords of a burst that encoders and detectors take for data.
inline int burst_with_preamble(int burst, int preamble)
{
    checked_count("burst", burst, 1, limits::burst);
    checked_count("preamble", preamble, 0, limits::preamble);
    if (burst + preamble > limits::burst) {
        refuse("burst is {} and preamble is {}, but together they can be at most {}",
               burst,
               preamble,
               limits::burst);
    }
    return burst + preamble;
}

} // namespace gr::uwbstc
