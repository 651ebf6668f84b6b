// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/code_base.h"
#include "codes/linear_code.h"

#include <Eigen/Core>

#include <array>
#include <vector>

namespace gr::uwbstc
{

/*!
 * Compares the codewords of a code that has one symbol per codeword.
 *
 * \param representatives symbols from which the code's symmetry gives all others; none
 *        for a code without one
 */
code_distance codebook_distance(const code_base& code,
                                const std::vector<int>& representatives = {});

//! Searches all differences of any linear code.
code_distance basis_distance(const linear_code& code);

//! The two columns of a codeword matrix, each as a map from the stacked symbol vectors.
using codeword_block = std::array<Eigen::MatrixXcd, 2>;

/*!
 * Searches all differences of a paper's code, whose codeword is block diagonal with a
 * column for each symbol time. The blocks are conjugates, so they lose rank together;
 * while they do not, each adds one to a diversity of one.
 *
 * \param cyclic whether shifting every position by one maps the code onto itself
 */
code_distance block_distance(const std::vector<codeword_block>& blocks,
                             const constellation& points,
                             bool cyclic);

} // namespace gr::uwbstc
