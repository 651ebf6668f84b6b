// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <vector>

namespace gr::uwbstc
{

constexpr int divide_up(int value, int divisor)
{
    return (value + divisor - 1) / divisor;
}

//! A 0 or 1 for each bit, the most significant first.
template <typename Bytes>
std::vector<std::uint8_t> bits_of(const Bytes& bytes)
{
    std::vector<std::uint8_t> bits(8 * bytes.size());
    for (std::size_t n = 0; n < bits.size(); ++n) {
        bits[n] = bytes[n / 8] >> (7 - n % 8) & 1;
    }
    return bits;
}

//! Undoes bits_of(). Any positive value is a 1.
template <typename Value>
std::vector<std::uint8_t> bytes_of(const std::vector<Value>& bits)
{
    std::vector<std::uint8_t> bytes(bits.size() / 8);
    for (std::size_t n = 0; n < 8 * bytes.size(); ++n) {
        bytes[n / 8] |= (bits[n] > 0 ? 0x80 : 0) >> n % 8;
    }
    return bytes;
}

} // namespace gr::uwbstc
