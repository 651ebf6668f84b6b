// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/code_base.h"

#include <Eigen/Core>

#include <optional>

// The checks that code::from_basis() and code::from_codebook() share.
namespace gr::uwbstc
{

/*!
 * Refuses the recipe's array unless it has these axes, which end in antenna, symbol time
 * and position, and finite values within the limits. Returns a column for each codeword.
 */
Eigen::Map<const Eigen::MatrixXd> checked_codewords(const part_recipe& recipe,
                                                    const std::string& name,
                                                    const std::vector<std::string>& axes);

//! A fixed direction on which different codewords all but surely fall apart.
Eigen::VectorXd generic_direction(Eigen::Index size);

/*!
 * Two codewords that are equal within rounding, if there are any.
 *
 * \param shadows each codeword's product with generic_direction()
 * \param scale the largest amplitude
 */
std::optional<std::pair<int, int>>
find_equal_codewords(const Eigen::VectorXd& shadows,
                     double scale,
                     const std::function<Eigen::VectorXd(int)>& codeword);

} // namespace gr::uwbstc
