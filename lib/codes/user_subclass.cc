// SPDX-License-Identifier: GPL-3.0-or-later
// Makes a codebook or a basis of a code that a user has derived.
#include "codes/linear_code.h"
#include "support/seeds.h"

#include <gnuradio/uwbstc/custom_code.h>
#include <gnuradio/uwbstc/limits.h>

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace gr::uwbstc
{
namespace
{

Eigen::VectorXd ask_for(const code& own, const std::vector<int>& symbols)
{
    const std::vector<double> codeword = own.encode(symbols);
    const int size = own.antennas() * own.symbol_times() * own.positions();
    if (static_cast<int>(codeword.size()) != size) {
        refuse("encode() of {} gave {} values, but must give antennas x symbol times x "
               "positions = {}",
               own.name(),
               codeword.size(),
               size);
    }
    return Eigen::Map<const Eigen::VectorXd>(codeword.data(), size);
}

//! An array of codewords, with these axes before theirs, still to be filled.
real_array codewords_of(const code& own, std::vector<int> shape)
{
    shape.insert(shape.end(), { own.antennas(), own.symbol_times(), own.positions() });
    double size = 1;
    for (const int length : shape) {
        size *= checked_count("a size of " + own.name(), length, 1, limits::alphabet);
    }
    checked_real("the number of values in " + own.name(), size, 1, limits::code_values);
    return { shape, {} };
}

void append(real_array& array, const Eigen::VectorXd& codeword)
{
    array.values.insert(array.values.end(), codeword.begin(), codeword.end());
}

code::sptr tabulate_linear(const code& own, int pilots)
{
    const int count = own.symbols_per_codeword();
    real_array basis = codewords_of(own, { count, own.positions() });
    const constellation points(own.positions(), own.alphabet() / own.positions());
    // No symbol is ever zero. So take half the step between opposite levels, or for
    // plain PPM, give each symbol a share of what the others add.
    const Eigen::VectorXd origin = ask_for(own, std::vector<int>(count));
    for (int i = 0; i < count; ++i) {
        for (int first = 0; first < points.size(); first += points.levels) {
            std::vector<int> symbols(count);
            symbols[i] = first;
            const Eigen::VectorXd lowest = ask_for(own, symbols);
            symbols[i] = first + points.levels - 1;
            append(basis,
                   points.levels == 1
                       ? (lowest - origin * (count - 1.0) / count).eval()
                       : ((ask_for(own, symbols) - lowest) / (2 * points.peak())).eval());
        }
    }
    code::sptr table = code::from_basis(std::move(basis), points.levels, pilots);

    constexpr int trials = 4096;
    std::vector<int> symbols(count);
    for (int trial = 0; trial < trials; ++trial) {
        for (int i = 0; i < count; ++i) {
            symbols[i] = random_choice(random_word(trial, i), points.size());
        }
        const Eigen::VectorXd theirs = ask_for(own, symbols);
        if (!((theirs - ask_for(*table, symbols)).norm() <= 1e-6 * origin.norm())) {
            refuse("{} is not linear in its PPM-PAM symbols, as the codeword of ({}) "
                   "shows; give it one symbol, the index of the codeword",
                   own.name(),
                   fmt::join(symbols, ", "));
        }
    }
    return table;
}

code::sptr tabulate(const code& own)
{
    const bool has_one_symbol = own.symbols_per_codeword() == 1;
    checked_count("relays of " + own.name(), own.relays(), 0, 0);
    checked_count("antennas of " + own.name(), own.antennas(), 1, limits::antennas);
    checked_count("positions of " + own.name(), own.positions(), 1, limits::positions);
    const int levels = own.alphabet() / own.positions();
    if (!has_one_symbol &&
        (own.is_differential() || levels * own.positions() != own.alphabet())) {
        refuse("{} has {} symbols in a codeword, but must have one unless it is linear "
               "in PPM-PAM symbols, and not differential",
               own.name(),
               own.symbols_per_codeword());
    }
    const auto* custom = dynamic_cast<const custom_code*>(&own);
    const int pilots =
        custom ? custom->pilots()
               : own.training_codewords() * own.symbol_times() / own.antennas();
    if (!has_one_symbol) {
        return tabulate_linear(own, pilots);
    }
    real_array codebook = codewords_of(own, { own.alphabet() });
    for (int index = 0; index < own.alphabet(); ++index) {
        append(codebook, ask_for(own, { index }));
    }
    return code::from_codebook(std::move(codebook), own.is_differential(), pilots);
}

} // namespace

const code& code::table() const
{
    const std::lock_guard lock(d_table_mutex);
    if (!d_table) {
        d_table = tabulate(*this);
    }
    return *d_table;
}

} // namespace gr::uwbstc
