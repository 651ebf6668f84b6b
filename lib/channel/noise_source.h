// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/random_kernels.h"

#include <array>
#include <cstdint>

namespace gr::uwbstc
{

//! N0 / 2 for Eb = 1. Refuses an Eb/N0 that is neither infinite nor from -100 to 200 dB.
double noise_variance_at(double ebn0_db);

//! White Gaussian noise, the same sequence however it is cut into calls.
class noise_source
{
public:
    explicit noise_source(std::uint64_t seed) : d_lanes(seed) {}

    //! out = signal + noise. `signal` may be null for silence, or `out` itself.
    void add(const float* signal, float sigma, float* out, std::size_t count);

private:
    kernels::random_lanes d_lanes;
    std::array<float, kernels::random_block> d_spare{}; //!< unit variance
    std::size_t d_spare_used = kernels::random_block;
};

//! White Gaussian noise of which any samples can be had, in any order and again.
class addressed_noise
{
public:
    explicit addressed_noise(std::uint64_t seed) : d_seed(seed) {}

    //! \param from not negative
    void write(std::int64_t from, float sigma, float* out, int count);

private:
    static constexpr int page = 8 * kernels::random_block; //!< samples from one seed

    std::uint64_t d_seed;
    std::int64_t d_page = -1;
    std::array<float, page> d_values{}; //!< of that page, with unit variance
};

} // namespace gr::uwbstc
