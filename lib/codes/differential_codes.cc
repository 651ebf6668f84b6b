// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/differential_codes.h"

#include "codes/distance_search.h"
#include "support/checks.h"

#include <gnuradio/uwbstc/limits.h>

#include <cmath>

namespace gr::uwbstc
{

differential_code::differential_code(code_shape shape, codeword_list codewords)
    : code_base(std::move(shape)), d_codewords(std::move(codewords))
{
}

void differential_code::write(const int* symbols, double* codeword) const
{
    for (const auto& [place, amplitude] : d_codewords[symbols[0]]) {
        codeword[place] = amplitude;
    }
}

void differential_code::write_training(int /*index*/, float* amplitudes) const
{
    for (const auto& [place, amplitude] : d_codewords[0]) {
        amplitudes[place] = static_cast<float>(gain(0) * amplitude);
    }
}

code_distance differential_code::distance() const
{
    std::vector<int> unshifted;
    for (int index = 0; index < alphabet(); ++index) {
        if (d_codewords[index].front().place % positions() == 0) {
            unshifted.push_back(index);
        }
    }
    return codebook_distance(*this, unshifted);
}

namespace
{

using codeword_list = differential_code::codeword_list;

//! A code with as many symbol times as antennas.
code::sptr square_code(part_recipe recipe, int antennas, codeword_list codewords)
{
    const int positions = recipe.get<int>("positions");
    const int alphabet = static_cast<int>(codewords.size());
    code_shape shape{ std::move(recipe), antennas, antennas, positions, alphabet };
    shape.training_codewords = 1;
    shape.mean_energy = antennas;
    return std::make_shared<differential_code>(std::move(shape), std::move(codewords));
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
    codeword_list codewords;
    for (int count = 1; count <= theta; ++count) {
        const auto add = [&](int antenna, int symbol_time, int first) {
            for (int i = 0; i < count; ++i) {
                const int place =
                    (2 * antenna + symbol_time) * positions + (first + i) % positions;
                codewords.back().push_back({ place, 1 / std::sqrt(count) });
            }
        };
        for (int m = 0; m < positions; ++m) {
            codewords.emplace_back(); // even: each antenna in its own symbol time
            add(0, 0, m);
            add(1, 1, m);
            codewords
                .emplace_back(); // odd: they swap, and the second moves on a position
            add(0, 1, m);
            add(1, 0, m + 1);
        }
    }
    return square_code(std::move(recipe), 2, std::move(codewords));
}

const family<code> unitary_family(
    { "unitary",
      "Unitary differential",
      "The unitary differential code for two antennas, with 2 M theta codewords.",
      { positions_setting(4),
        { "theta", "Theta", "most pulses in a symbol time, from 1 to M - 1", 1 } } },
    build_unitary);

code::sptr build_differential_ppm(part_recipe recipe)
{
    codeword_list codewords(recipe.get<int>("positions"));
    for (int m = 0; m < static_cast<int>(codewords.size()); ++m) {
        codewords[m] = { { m, 1.0 } };
    }
    return square_code(std::move(recipe), 1, std::move(codewords));
}

const family<code> differential_ppm_family(
    { "differential-ppm",
      "Differential PPM",
      "Differential PPM from one antenna: the baseline of the unitary code.",
      { positions_setting(4) } },
    build_differential_ppm);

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
