// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

namespace gr::uwbstc::kernels
{

//! Sixteen xoshiro128++ generators side by side, whatever the width of the vector unit.
struct random_lanes {
    static constexpr std::size_t count = 16;

    explicit random_lanes(std::uint64_t seed);

    alignas(64) std::array<std::array<std::uint32_t, count>, 4> state{};
};

//! Values are drawn in whole blocks of this size.
constexpr std::size_t random_block = 2 * random_lanes::count;

/*!
 * out = signal + sigma * N(0, 1), by Box-Muller; `signal` may be null, or `out` itself.
 *
 * The radius comes from a 40-bit uniform number, so it reaches 7.5 sigma and still takes
 * over 16,000 values beyond 6 sigma.
 */
void gaussian(random_lanes& lanes,
              float sigma,
              const float* signal,
              float* out,
              std::size_t blocks);

//! Exponential values of mean 1, each with a random sign.
void laplace(random_lanes& lanes, float* out, std::size_t blocks);

} // namespace gr::uwbstc::kernels
