// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/symbol_packer.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace gr::uwbstc
{
namespace
{

constexpr double least_efficiency = 0.975;

//! Room for the longest group that any alphabet needs, after a byte for the flag.
using big_endian = std::array<std::uint8_t, 81>;

//! The `size` low bytes of the number that `count` digits spell.
big_endian number_of(const int* digits, int count, int base, int size)
{
    big_endian number{};
    for (int digit = 0; digit < count; ++digit) {
        int carry = digits[digit];
        for (int i = size - 1; i >= 0; --i) {
            carry += number[i] * base;
            number[i] = static_cast<std::uint8_t>(carry);
            carry >>= 8;
        }
    }
    return number;
}

} // namespace

symbol_packer::symbol_packer(int alphabet)
    : d_alphabet(alphabet), d_flags_tail(alphabet > 256)
{
    do {
        d_group_symbols = symbols_for(++d_group_bytes);
    } while (8 * d_group_bytes <
             least_efficiency * d_group_symbols * std::log2(alphabet));
}

int symbol_packer::symbols_for(int bytes) const
{
    // The logarithm is exact for a power of two, and nothing else comes close to a tie.
    const int bits = 8 * bytes + (d_flags_tail ? 1 : 0);
    return static_cast<int>(std::ceil(bits / std::log2(d_alphabet)));
}

int symbol_packer::pack(const std::uint8_t* bytes, int count, int* symbols) const
{
    big_endian number{};
    std::copy_n(bytes, count, number.begin() + 1);
    if (d_flags_tail && count < d_group_bytes) {
        number[0] = 1;
        number[d_group_bytes] = static_cast<std::uint8_t>(count);
        count = d_group_bytes;
    }
    const int digits = symbols_for(count);
    for (int digit = digits - 1; digit >= 0; --digit) {
        int remainder = 0;
        for (int i = 0; i <= count; ++i) {
            const int value = remainder * 256 + number[i];
            number[i] = static_cast<std::uint8_t>(value / d_alphabet);
            remainder = value % d_alphabet;
        }
        symbols[digit] = remainder;
    }
    return digits;
}

int symbol_packer::unpack(const int* symbols,
                          int count,
                          bool is_last,
                          std::uint8_t* bytes) const
{
    int length = d_group_bytes;
    while (length > 0 && symbols_for(length) > count) {
        --length;
    }
    const big_endian number = number_of(symbols, count, d_alphabet, length + 1);
    if (is_last && count == d_group_symbols && looks_like_tail(symbols)) {
        length = std::min<int>(number[length], length - 1);
    }
    std::copy_n(number.begin() + 1, length, bytes);
    return length;
}

bool symbol_packer::looks_like_tail(const int* symbols) const
{
    return d_flags_tail &&
           number_of(symbols, d_group_symbols, d_alphabet, d_group_bytes + 1)[0] != 0;
}

} // namespace gr::uwbstc
