// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/code_base.h"

namespace gr::uwbstc
{

/*!
 * A code for a Rake, whose recipe may have "pilots" and "pilot_energy".
 *
 * Training takes turns: in its symbol time t, antenna t mod antennas() sends one pulse in
 * the first position, until each has sent pilots().
 */
class trained_code : public code_base
{
public:
    int pilots() const { return d_pilots; }
    double training_amplitude() const { return d_training_amplitude; }

    void write_training(int index, float* amplitudes) const override;

protected:
    //! Fills in shape.training_codewords, unless that is set.
    explicit trained_code(code_shape shape);

private:
    const int d_pilots;
    const double d_training_amplitude;
};

} // namespace gr::uwbstc
