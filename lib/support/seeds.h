// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>

namespace gr::uwbstc
{

//! What a random stream is for, so that one seed gives unrelated streams.
enum class random_use : std::uint64_t {
    hopping = 1,
    response,
    noise,
    symbols,
    start,
    jitter,
    lateness,
    polarity,
    tone_phase,
    tone_envelope
};

//! Output number `index` of the SplitMix64 sequence that starts at `seed`.
constexpr std::uint64_t random_word(std::uint64_t seed, std::uint64_t index)
{
    std::uint64_t word = seed + (index + 1) * 0x9e3779b97f4a7c15;
    word = (word ^ (word >> 30)) * 0xbf58476d1ce4e5b9;
    word = (word ^ (word >> 27)) * 0x94d049bb133111eb;
    return word ^ (word >> 31);
}

//! The seed of stream number `index` for one use of a user's seed.
constexpr std::uint64_t
stream_seed(std::uint64_t seed, random_use use, std::uint64_t index = 0)
{
    return random_word(random_word(seed, static_cast<std::uint64_t>(use)), index);
}

//! A uniform choice among `count` values, biased by under count / 2^64.
constexpr int random_choice(std::uint64_t word, int count)
{
    const auto values = static_cast<std::uint64_t>(count);
    const std::uint64_t high = (word >> 32) * values;
    const std::uint64_t low = (word & 0xffffffff) * values;
    return static_cast<int>((high + (low >> 32)) >> 32);
}

} // namespace gr::uwbstc
