// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/linear_code.h"

#include <Eigen/Core>

//! The number theory behind the Golden-like codes and the relay codes.
namespace gr::uwbstc::algebra
{

constexpr double golden_ratio = 1.6180339887498949;
constexpr double golden_conjugate = 1 - golden_ratio;

/*!
 * The generator of the real 2 x 2 codeword
 *
 *     u  (a1 + phi  a2)          u  (a3 + phi  a4)
 *     u' Omega (a3 + phi' a4)    u' (a1 + phi' a2)
 *
 * where u {1, phi} is an orthonormal basis and primes are conjugates. Its rows are
 * [codeword row][codeword column][position]. It is orthogonal if Omega is.
 */
Eigen::MatrixXd real_generator(const Eigen::MatrixXd& omega);

//! The generator that applies a scalar code to each position on its own.
Eigen::MatrixXd on_each_position(const Eigen::MatrixXd& scalar_code, int positions);

//! Scales a generator to the mean energy that an orthogonal one gives.
Eigen::MatrixXd with_orthogonal_energy(const Eigen::MatrixXd& generator,
                                       const constellation& points);

//! An orthogonal matrix whose rows are the conjugates of a basis of a real cyclic field.
Eigen::MatrixXd conjugate_bases(int degree);

} // namespace gr::uwbstc::algebra
