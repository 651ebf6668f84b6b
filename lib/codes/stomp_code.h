// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/code_base.h"

namespace gr::uwbstc
{

//! The code of "Space-Time Orthogonal M-ary PPM (STOMP) coding for Coverage Extension of
//! MIMO UWB-IR Systems" by Baccarelli, Biagi, Pelizzoni, Cordeschi and Garzia.
class stomp_code final : public code_base
{
public:
    explicit stomp_code(const part_recipe& recipe);

    code_distance distance() const override;
    void write(const int* symbols, double* codeword) const override;
    void write_training(int index, float* amplitudes) const override;
    void write_overlay(float* amplitudes) const override;

    //! Of a training pulse as sent.
    double training_amplitude() const { return d_training_amplitude; }

private:
    double d_training_amplitude;
};

} // namespace gr::uwbstc
