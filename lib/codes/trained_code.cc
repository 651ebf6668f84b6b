// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/trained_code.h"

#include <cmath>

namespace gr::uwbstc
{
namespace
{

template <class Value>
Value argument_or(const part_recipe& recipe, const std::string& name, Value otherwise)
{
    for (const auto& [key, value] : recipe.arguments) {
        otherwise = key == name ? std::get<Value>(value) : otherwise;
    }
    return otherwise;
}

code_shape with_training(code_shape shape)
{
    const int pulses = argument_or(shape.recipe, "pilots", 0) * shape.antennas;
    if (shape.training_codewords == 0) {
        shape.training_codewords = (pulses + shape.symbol_times - 1) / shape.symbol_times;
    }
    return shape;
}

} // namespace

trained_code::trained_code(code_shape shape)
    : code_base(with_training(std::move(shape))),
      d_pilots(argument_or(recipe(), "pilots", 0)),
      d_training_amplitude(
          std::sqrt(argument_or(recipe(), "pilot_energy", 1.0) * bits_per_symbol_time()))
{
}

void trained_code::write_training(int index, float* amplitudes) const
{
    for (int time = 0; time < symbol_times(); ++time) {
        const int turn = index * symbol_times() + time;
        if (turn < d_pilots * antennas()) {
            amplitudes[turn % antennas() * slots() + time * positions()] =
                static_cast<float>(d_training_amplitude);
        }
    }
}

} // namespace gr::uwbstc
