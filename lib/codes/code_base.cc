// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/code_base.h"

#include "support/checks.h"

#include <gnuradio/uwbstc/limits.h>

#include <algorithm>
#include <cmath>

namespace gr::uwbstc
{
namespace
{

//! Descriptions and digests are older than the choice of labels, and must stay.
part_recipe without_binary_labels(part_recipe recipe)
{
    if (!recipe.arguments.empty() && recipe.arguments.back().first == "labels" &&
        !has_gray_labels(recipe)) {
        recipe.arguments.pop_back();
    }
    return recipe;
}

} // namespace

bool has_gray_labels(const part_recipe& recipe)
{
    return std::any_of(
        recipe.arguments.begin(), recipe.arguments.end(), [](const auto& argument) {
            return argument.first == "labels" &&
                   std::get<std::string>(argument.second) == "gray";
        });
}

code_base::pointer code_base::of(const code::sptr& handle)
{
    if (handle && !dynamic_cast<const code_base*>(handle.get())) {
        return { handle, &dynamic_cast<const code_base&>(handle->table()) };
    }
    return checked_object<code_base>("code", handle);
}

std::vector<part_family> code::families() { return family<code>::list(); }

code::sptr code::from_recipe(part_recipe recipe)
{
    return family<code>::make("code", std::move(recipe));
}

std::string code::digest() const
{
    part_recipe codewords{ recipe().family };
    for (const auto& argument : recipe().arguments) {
        if (argument.first != "pilots" && argument.first != "pilot_energy") {
            codewords.arguments.push_back(argument);
        }
    }
    return without_binary_labels(std::move(codewords)).digest();
}

std::string code_base::description() const
{
    return describe(without_binary_labels(recipe()));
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

setting positions_setting(int initial, int least)
{
    return { "positions", "Positions M", "PPM positions",
             initial,     1.0 * least,   limits::positions };
}

setting labels_setting()
{
    const char* help = "the bits of a symbol; gray for Gray labelling";
    const std::string binary = "binary";
    return {
        "labels", "Labels", help, binary, 0, 0, "", { binary, std::string("gray") }
    };
}

setting antennas_setting()
{
    return {
        "antennas", "TX Antennas", "transmit antennas", 2, 1, limits::stomp_antennas
    };
}

setting levels_setting(int initial)
{
    return { "levels", "Levels M'", "PAM levels", initial, 0, 0, "", { 1, 2, 4, 8 } };
}

setting pilots_setting(int initial)
{
    const char* help = "training pulses per antenna at the start of a burst";
    return { "pilots", "Pilots", help, initial, 0, limits::pilots };
}

setting pilot_energy_setting()
{
    const char* help = "energy of the training in a symbol time over that of the data";
    return { "pilot_energy", "Pilot Energy", help, 1.0, 1e-6, 1e6 };
}

} // namespace gr::uwbstc
