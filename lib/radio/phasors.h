// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <Eigen/Core>

#include <complex>

namespace gr::uwbstc
{

//! exp(j (first + step n)) for n below `count`.
inline Eigen::ArrayXcf phasors(int count, double step, double first = 0.0)
{
    Eigen::ArrayXcf result(count);
    const std::complex<double> turn = std::polar(1.0, step);
    std::complex<double> next = std::polar(1.0, first);
    for (auto& phasor : result) {
        phasor = next;
        next *= turn;
    }
    return result;
}

//! exp(j arg(z)), which is 1 for zero.
inline std::complex<float> direction(std::complex<float> z)
{
    return std::polar(1.0F, std::arg(z));
}

} // namespace gr::uwbstc
