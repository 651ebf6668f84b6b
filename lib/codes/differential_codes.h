// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/code_base.h"

#include <vector>

namespace gr::uwbstc
{

//! A code whose bursts open with codeword 0, and whose symbols are steps between indices.
//! The built-in ones have unipolar pulses of equal height, and orthonormal antennas.
class differential_code : public code_base
{
public:
    //! The slots in which one antenna sends for one codeword.
    struct pulse_group {
        std::vector<int> slots;
        double amplitude = 0;
        std::vector<double> amplitudes = {}; //!< one for each slot, never zero
    };

    //! \param pulses as [codeword][antenna]
    differential_code(code_shape shape, std::vector<pulse_group> pulses);

    bool is_differential() const final { return true; }
    //! For a code that a shift of every position by one maps onto itself.
    code_distance distance() const override;
    void write(const int* symbols, double* codeword) const final;
    void write_training(int index, float* amplitudes) const final;

    const pulse_group& pulses(int index, int antenna) const
    {
        return d_pulses[index * antennas() + antenna];
    }

    //! The most pulses that an antenna sends in one codeword.
    int theta() const { return d_theta; }

private:
    const std::vector<pulse_group> d_pulses;
    int d_theta = 0;
};

} // namespace gr::uwbstc
