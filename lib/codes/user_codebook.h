// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/trained_code.h"

#include <Eigen/Core>

namespace gr::uwbstc
{

//! A user's list of codewords, received with a Rake.
class codebook_code final : public trained_code
{
public:
    explicit codebook_code(code_shape shape) : trained_code(std::move(shape)) {}

    //! A column for each codeword at its own scale, as [antenna][symbol time][position].
    Eigen::Map<const Eigen::MatrixXd> codebook() const
    {
        return { d_values, antennas() * data_slots(), alphabet() };
    }

    code_distance distance() const override;
    void write(const int* symbols, double* codeword) const override;

private:
    const double* const d_values = recipe().get<real_array>("codebook").values.data();
};

} // namespace gr::uwbstc
