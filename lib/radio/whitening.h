// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <random>

namespace gr::uwbstc
{

//! The format's one pseudo-random generator, whose output the C++ standard fixes.
inline std::minstd_rand format_generator(std::uint64_t seed)
{
    return std::minstd_rand(1 + seed % (std::minstd_rand::modulus - 1));
}

//! Scrambles bytes, or restores them.
template <typename Bytes>
void whiten(Bytes& bytes, std::uint64_t seed)
{
    auto generator = format_generator(seed);
    for (auto& byte : bytes) {
        byte ^= static_cast<std::uint8_t>(generator());
    }
}

} // namespace gr::uwbstc
