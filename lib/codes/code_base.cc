// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/code_base.h"

#include "support/checks.h"

#include <gnuradio/uwbstc/limits.h>

#include <cmath>

namespace gr::uwbstc
{

code_base::pointer code_base::of(const code::sptr& handle)
{
    return checked_object<code_base>("code", handle);
}

double code_base::bits_per_symbol_time() const
{
    return symbols_per_codeword() * std::log2(alphabet()) / symbol_times();
}

std::vector<double> code_base::encode(const std::vector<int>& symbols) const
{
    if (static_cast<int>(symbols.size()) != symbols_per_codeword()) {
        refuse("got {} symbols, but a codeword of {} takes {}",
               symbols.size(),
               name(),
               symbols_per_codeword());
    }
    check_symbols(symbols.data(), symbols_per_codeword());
    std::vector<double> codeword(antennas() * data_slots());
    write(symbols.data(), codeword.data());
    return codeword;
}

void code_base::check_symbols(const int* symbols, int count) const
{
    for (int i = 0; i < count; ++i) {
        if (symbols[i] < 0 || symbols[i] >= alphabet()) {
            refuse("symbol {} is outside the alphabet of {}, which is 0 to {}",
                   symbols[i],
                   description(),
                   alphabet() - 1);
        }
    }
}

double code_base::gain(int /*symbol_time*/) const
{
    return std::sqrt(bits_per_symbol_time() * symbol_times() / d_shape.mean_energy);
}

void check_pilots(int pilots, double pilot_energy)
{
    checked_count("pilots", pilots, 0, limits::pilots);
    checked_real("pilot_energy", pilot_energy, 1e-6, 1e6);
}

} // namespace gr::uwbstc
