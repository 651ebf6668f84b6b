// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/differential_codes.h"

#include "codes/distance_search.h"
#include "support/checks.h"

#include <gnuradio/uwbstc/limits.h>

#include <algorithm>
#include <cmath>

namespace gr::uwbstc
{

differential_code::differential_code(code_shape shape, std::vector<pulse_group> pulses)
    : code_base(std::move(shape)), d_pulses(std::move(pulses))
{
    for (const pulse_group& group : d_pulses) {
        d_theta = std::max(d_theta, static_cast<int>(group.slots.size()));
    }
}

void differential_code::write(const int* symbols, double* codeword) const
{
    for (int antenna = 0; antenna < antennas(); ++antenna) {
        const pulse_group& group = pulses(symbols[0], antenna);
        for (std::size_t i = 0; i < group.slots.size(); ++i) {
            codeword[antenna * data_slots() + group.slots[i]] = group.amplitudes[i];
        }
    }
}

void differential_code::write_training(int /*index*/, float* amplitudes) const
{
    for (int antenna = 0; antenna < antennas(); ++antenna) {
        const pulse_group& group = pulses(0, antenna);
        for (std::size_t i = 0; i < group.slots.size(); ++i) {
            amplitudes[antenna * slots() + group.slots[i]] =
                static_cast<float>(gain(0) * group.amplitudes[i]);
        }
    }
}

code_distance differential_code::distance() const
{
    std::vector<int> unshifted;
    for (int index = 0; index < alphabet(); ++index) {
        if (pulses(index, 0).slots.front() % positions() == 0) {
            unshifted.push_back(index);
        }
    }
    return codebook_distance(*this, unshifted);
}

namespace
{

using pulse_list = std::vector<differential_code::pulse_group>;

//! A code with as many symbol times as antennas.
code::sptr square_code(part_recipe recipe, int antennas, pulse_list pulses)
{
    const int positions = recipe.get<int>("positions");
    const int alphabet = static_cast<int>(pulses.size()) / antennas;
    code_shape shape{ std::move(recipe), antennas, antennas, positions, alphabet };
    shape.training_codewords = 1;
    shape.mean_energy = antennas;
    return std::make_shared<differential_code>(std::move(shape), std::move(pulses));
}

//! Equations (4) to (7) of "A Scalable Family of Unitary and Differential Space-Time
//! Codes for UWB Communications" by Abou-Rjeily and Fayad.
code::sptr build_unitary(part_recipe recipe)
{
    const int positions = recipe.get<int>("positions");
    const int theta = recipe.get<int>("theta");
    if (theta < 1 || theta >= positions) {
        refuse("theta is {}, but must be from 1 to {}, below positions = {}",
               theta,
               positions - 1,
               positions);
    }
    if (2 * positions * theta > limits::alphabet) {
        refuse("theta is {}, but with positions = {} it must be at most {}: the limit is "
               "{} codewords",
               theta,
               positions,
               limits::alphabet / (2 * positions),
               limits::alphabet);
    }
    pulse_list groups;
    for (int count = 1; count <= theta; ++count) {
        const auto add = [&](int symbol_time, int first) {
            auto& group = groups.emplace_back();
            group.amplitude = 1 / std::sqrt(count);
            group.amplitudes.assign(count, 1 / std::sqrt(count));
            for (int i = 0; i < count; ++i) {
                group.slots.push_back(symbol_time * positions + (first + i) % positions);
            }
        };
        for (int m = 0; m < positions; ++m) {
            add(0, m); // even index: each antenna in its own symbol time
            add(1, m);
            add(1, m); // odd index: they swap, and the second moves on a position
            add(0, m + 1);
        }
    }
    return square_code(std::move(recipe), 2, std::move(groups));
}

const family<code> unitary_family(
    { "unitary",
      "Unitary differential",
      "The unitary differential code for two antennas, with 2 M theta codewords.",
      { positions_setting(4),
        { "theta", "Theta", "most pulses in a symbol time, from 1 to M - 1", 1 } } },
    build_unitary);

const family<code> differential_ppm_family(
    { "differential-ppm",
      "Differential PPM",
      "Differential PPM from one antenna: the baseline of the unitary code.",
      { positions_setting(4) } },
    [](part_recipe recipe) {
        pulse_list groups(recipe.get<int>("positions"));
        for (int m = 0; m < static_cast<int>(groups.size()); ++m) {
            groups[m] = { { m }, 1.0, { 1.0 } };
        }
        return square_code(std::move(recipe), 1, std::move(groups));
    });

} // namespace

code::sptr code::unitary(int positions, int theta)
{
    return unitary_family(positions, theta);
}

code::sptr code::differential_ppm(int positions)
{
    return differential_ppm_family(positions);
}

} // namespace gr::uwbstc
