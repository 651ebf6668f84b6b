// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/baseband.h"

#include <Eigen/Core>

#include <algorithm>
#include <array>
#include <cmath>

// The input may have any scale. Sums of its samples fit a float, but their squares may
// not.
namespace gr::uwbstc
{

//! A larger I or Q counts as missing, so that a sum of thousands is finite.
constexpr float largest_sample = 1e34F;

//! Whether samples with this energy can be multiplied as they are.
inline bool is_moderate(double energy) { return energy > 1e-18 && energy < 1e18; }

//! The power of two that brings a size near 1, and so rounds nothing.
inline float unit_gain(double size)
{
    return size > 0 ? std::ldexp(1.0F, std::min(-std::ilogb(size), 126)) : 1.0F;
}

//! The largest I or Q.
inline float peak_of(const std::complex<float>* samples, int count)
{
    return Eigen::ArrayXf::Map(reinterpret_cast<const float*>(samples), 2 * count)
        .abs()
        .maxCoeff();
}

//! Over the peak of a signal: more than a fade or noise adds.
constexpr float least_impulse = 64.0F;

//! Copies at least 16 samples, but blanks one or two impulses. Returns the usual peak.
inline float
copy_without_impulses(const std::complex<float>* in, int count, std::complex<float>* out)
{
    constexpr int cells = 16;
    std::array<float, cells> peaks{};
    for (int cell = 0; cell < cells; ++cell) {
        const int first = cell * count / cells;
        peaks[cell] = peak_of(in + first, (cell + 1) * count / cells - first);
    }
    std::nth_element(peaks.begin(), peaks.end() - 3, peaks.end());
    const float usual = peaks[cells - 3];
    kernels::copy_bounded(in, count, 1.0F, least_impulse * usual, out);
    return usual;
}

//! |z|^2, which std::norm() would take through a square root.
inline double power_of(std::complex<double> z)
{
    return z.real() * z.real() + z.imag() * z.imag();
}

//! out[n] = in[n] - mean(in). Returns the energy of that.
inline double centre(const std::complex<float>* in, int count, std::complex<float>* out)
{
    const float energy = kernels::remove_mean(in, count, out);
    if (is_moderate(energy)) {
        return energy;
    }
    return Eigen::ArrayXf::Map(reinterpret_cast<const float*>(out), 2 * count)
        .cast<double>()
        .square()
        .sum();
}

} // namespace gr::uwbstc
