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

code_shape
stomp_shape(int alphabet, int antennas, int pilots, double pilot_energy, bool overlay)
{
    checked_count("transmit antennas", antennas, 1, limits::stomp_antennas);
    checked_count("alphabet", alphabet, 2, limits::alphabet);
    check_pilots(pilots, pilot_energy);
    if (overlay && pilots != 1) {
        refuse("pilots is {}, but must be 1 with overlaid training", pilots);
    }
    code_shape shape{ "stomp",
                      fmt::format("stomp(alphabet={}, antennas={}, pilots={}, "
                                  "pilot_energy={:g}, overlay={})",
                                  alphabet,
                                  antennas,
                                  pilots,
                                  pilot_energy,
                                  overlay ? "True" : "False") };
    shape.antennas = antennas;
    shape.positions = alphabet * antennas;
    shape.alphabet = alphabet;
    shape.training_codewords = overlay ? 0 : pilots;
    shape.overlay_slots = overlay ? antennas : 0;
    shape.mean_energy = antennas;
    return shape;
}

} // namespace

stomp_code::stomp_code(
    int alphabet, int antennas, int pilots, double pilot_energy, bool overlay)
    : code_base(stomp_shape(alphabet, antennas, pilots, pilot_energy, overlay)),
      d_training_amplitude(std::sqrt(pilot_energy) * code_base::gain(0))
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
    return std::make_shared<stomp_code>(
        alphabet, antennas, pilots, pilot_energy, overlay);
}

} // namespace gr::uwbstc
