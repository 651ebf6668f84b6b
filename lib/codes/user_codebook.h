// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/trained_code.h"

#include <Eigen/Core>

namespace gr::uwbstc
{

//! A list of codewords, of which a symbol is the index.
class codebook_code final : public trained_code
{
public:
    //! \param codebook a column for each codeword, as [antenna][symbol time][position]
    codebook_code(code_shape shape, Eigen::MatrixXd codebook, bool has_rake = true)
        : trained_code(std::move(shape)),
          d_codebook(std::move(codebook)),
          d_has_rake(has_rake)
    {
    }

    bool has_rake() const override { return d_has_rake; }
    code_distance distance() const override;
    void write(const int* symbols, double* codeword) const override;

private:
    const Eigen::MatrixXd d_codebook;
    const bool d_has_rake;
};

} // namespace gr::uwbstc
