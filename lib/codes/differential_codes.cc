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
}

void differential_code::write(const int* symbols, double* codeword) const
{
    for (int antenna = 0; antenna < antennas(); ++antenna) {
        const pulse_group& group = pulses(symbols[0], antenna);
        for (const int slot : group.slots) {
            codeword[antenna * data_slots() + slot] = group.amplitude;
        }
    }
}

void differential_code::write_training(int /*index*/, float* amplitudes) const
{
    for (int antenna = 0; antenna < antennas(); ++antenna) {
        amplitudes[antenna * slots() + pulses(0, antenna).slots.front()] =
            static_cast<float>(gain(0));
    }
}

code_distance differential_code::distance() const
{
    // Shifting every position by one maps the code onto itself.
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

code_shape differential_shape(
    std::string name, std::string description, int antennas, int positions, int alphabet)
{
    code_shape shape{ std::move(name), std::move(description) };
    shape.antennas = antennas;
    shape.symbol_times = antennas;
    shape.positions = positions;
    shape.alphabet = alphabet;
    shape.training_codewords = 1;
    shape.mean_energy = antennas;
    return shape;
}

//! Equations (4) to (7) of "A Scalable Family of Unitary and Differential Space-Time
//! Codes for UWB Communications" by Abou-Rjeily and Fayad.
class unitary_code final : public differential_code
{
public:
    unitary_code(int positions, int theta)
        : differential_code(
              differential_shape(
                  "unitary",
                  fmt::format("unitary(positions={}, theta={})", positions, theta),
                  2,
                  positions,
                  2 * positions * theta),
              codebook(positions, theta))
    {
    }

private:
    static std::vector<pulse_group> codebook(int positions, int theta)
    {
        std::vector<pulse_group> groups;
        for (int count = 1; count <= theta; ++count) {
            const auto add = [&](int symbol_time, int first) {
                pulse_group group{ {}, 1 / std::sqrt(count) };
                for (int i = 0; i < count; ++i) {
                    group.slots.push_back(symbol_time * positions +
                                          (first + i) % positions);
                }
                groups.push_back(group);
            };
            for (int m = 0; m < positions; ++m) {
                add(0, m); // even index: each antenna in its own symbol time
                add(1, m);
                add(1, m); // odd index: they swap, and the second moves on a position
                add(0, m + 1);
            }
        }
        return groups;
    }
};

class differential_ppm_code final : public differential_code
{
public:
    explicit differential_ppm_code(int positions)
        : differential_code(
              differential_shape("differential-ppm",
                                 fmt::format("differential_ppm(positions={})", positions),
                                 1,
                                 positions,
                                 positions),
              codebook(positions))
    {
    }

private:
    static std::vector<pulse_group> codebook(int positions)
    {
        std::vector<pulse_group> groups(positions);
        for (int m = 0; m < positions; ++m) {
            groups[m] = { { m }, 1.0 };
        }
        return groups;
    }
};

} // namespace

code::sptr code::unitary(int positions, int theta)
{
    checked_count("positions", positions, 2, limits::positions);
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
    return std::make_shared<unitary_code>(positions, theta);
}

code::sptr code::differential_ppm(int positions)
{
    checked_count("positions", positions, 2, limits::positions);
    return std::make_shared<differential_ppm_code>(positions);
}

} // namespace gr::uwbstc
