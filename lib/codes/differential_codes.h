// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/code_base.h"

#include <vector>

namespace gr::uwbstc
{

//! A code whose bursts open with codeword 0, and whose symbols are steps between indices.
class differential_code : public code_base
{
public:
    struct pulse {
        int place; //!< in [antenna][slot]
        double amplitude;
    };
    using codeword_list = std::vector<std::vector<pulse>>;

    differential_code(code_shape shape, codeword_list codewords);

    bool is_differential() const final { return true; }
    //! For a code that a shift of every position by one maps onto itself.
    code_distance distance() const override;
    void write(const int* symbols, double* codeword) const final;
    void write_training(int index, float* amplitudes) const final;

private:
    const codeword_list d_codewords;
};

} // namespace gr::uwbstc
