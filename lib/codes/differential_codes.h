// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/code_base.h"

#include <vector>

namespace gr::uwbstc
{

//! A code whose codewords are unipolar pulses of equal height, with orthonormal antennas.
class differential_code : public code_base
{
public:
    //! The slots in which one antenna sends for one codeword.
    struct pulse_group {
        std::vector<int> slots;
        double amplitude;
    };

    bool is_differential() const final { return true; }
    code_distance distance() const final;
    void write(const int* symbols, double* codeword) const final;
    void write_training(int index, float* amplitudes) const final;

    const pulse_group& pulses(int index, int antenna) const
    {
        return d_pulses[index * antennas() + antenna];
    }

    //! The most pulses that an antenna sends in one codeword.
    int theta() const { return static_cast<int>(d_pulses.back().slots.size()); }

protected:
    //! \param pulses as [codeword][antenna], with the largest groups last
    differential_code(code_shape shape, std::vector<pulse_group> pulses);

private:
    const std::vector<pulse_group> d_pulses;
};

} // namespace gr::uwbstc
