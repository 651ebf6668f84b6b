// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <boost/math/constants/constants.hpp>

#include <cmath>
#include <complex>
#include <cstdint>

// Random values from one random_word(), for draws that are needed in any order.
namespace gr::uwbstc
{

constexpr double full_turn = boost::math::double_constants::two_pi;

//! From 0 up to 1.
constexpr double uniform_from(std::uint64_t word)
{
    return static_cast<double>(word >> 11) * 0x1p-53;
}

//! No part of a normal_pair_from() is larger.
constexpr double largest_normal = 6.7;

//! Two independent values of N(0, 1), by Box and Muller's method.
inline std::complex<double> normal_pair_from(std::uint64_t word)
{
    const double radius = static_cast<double>((word & 0xffffffff) + 1) * 0x1p-32;
    const double angle = static_cast<double>(word >> 32) * 0x1p-32;
    return std::polar(std::sqrt(-2 * std::log(radius)), full_turn * angle);
}

} // namespace gr::uwbstc
