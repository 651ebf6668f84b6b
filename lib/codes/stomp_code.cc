// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/stomp_code.h"

#include "codes/distance_search.h"
#include "support/checks.h"

#include <gnuradio/uwbstc/limits.h>

#include <cmath>

namespace gr::uwbstc
{
namespace
{

code_shape stomp_shape(const part_recipe& recipe)
{
    const int alphabet = recipe.get<int>("alphabet");
    const int antennas = recipe.get<int>("antennas");
    const int pilots = recipe.get<int>("pilots");
    const bool overlay = recipe.get<bool>("overlay");
    if (overlay && pilots != 1) {
        refuse("pilots is {}, but must be 1 with overlaid training", pilots);
    }
    code_shape shape{ recipe, antennas, 1, alphabet * antennas, alphabet };
    shape.training_codewords = overlay ? 0 : pilots;
    shape.overlay_slots = overlay ? antennas : 0;
    shape.mean_energy = antennas;
    return shape;
}

const family<code> stomp_family(
    { "stomp",
      "STOMP",
      "Space-time orthogonal PPM, which gives each antenna its own slots.",
      { { "alphabet", "Alphabet L", "symbols", 2, 2, limits::alphabet },
        antennas_setting(),
        pilots_setting(1),
        pilot_energy_setting(),
        { "overlay",
          "Overlaid Training",
          "train in every codeword, with an orthogonal pulse; needs flat fading",
          false } } },
    [](const part_recipe& recipe) { return std::make_shared<stomp_code>(recipe); });

} // namespace

stomp_code::stomp_code(const part_recipe& recipe)
    : code_base(stomp_shape(recipe)),
      d_training_amplitude(std::sqrt(recipe.get<double>("pilot_energy")) *
                           code_base::gain(0))
{
}

code_distance stomp_code::distance() const { return codebook_distance(*this, { 0 }); }

void stomp_code::write(const int* symbols, double* codeword) const
{
    for (int antenna = 0; antenna < antennas(); ++antenna) {
        codeword[antenna * data_slots() + symbols[0] * antennas() + antenna] = 1.0;
    }
}

void stomp_code::write_training(int /*index*/, float* amplitudes) const
{
    for (int antenna = 0; antenna < antennas(); ++antenna) {
        amplitudes[antenna * slots() + antenna] =
            static_cast<float>(d_training_amplitude);
    }
}

void stomp_code::write_overlay(float* amplitudes) const
{
    if (overlay_slots() > 0) {
        write_training(0, amplitudes + data_slots());
    }
}

code::sptr
code::stomp(int alphabet, int antennas, int pilots, double pilot_energy, bool overlay)
{
    return stomp_family(alphabet, antennas, pilots, pilot_energy, overlay);
}

} // namespace gr::uwbstc
