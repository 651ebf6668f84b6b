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

//! The `size` low bytes of the number that `count` digits spell, with zeros after
//! them up to `places`.
big_endian number_of(const int* digits, int count, int places, int base, int size)
{
    big_endian number{};
    for (int digit = 0; digit < places; ++digit) {
        int carry = digit < count ? digits[digit] : 0;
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

int symbol_packer::tail_symbols(int bytes) const
{
    if (d_flags_tail || bytes == d_group_bytes) {
        return d_group_symbols;
    }
    const double unused = 8 * (d_group_bytes - bytes) / std::log2(d_alphabet);
    return d_group_symbols - static_cast<int>(unused);
}

int symbol_packer::pack(const std::uint8_t* bytes, int count, int* symbols) const
{
    big_endian number{};
    std::copy_n(bytes, count, number.begin() + 1);
    if (d_flags_tail && count < d_group_bytes) {
        number[0] = 1;
        number[d_group_bytes] = static_cast<std::uint8_t>(count);
    }
    // The digits that a tail leaves out are rounded up, which changes only unused bytes.
    const int kept = tail_symbols(count);
    bool carries = false;
    for (int digit = d_group_symbols - 1; digit >= 0; --digit) {
        int remainder = 0;
        for (int i = 0; i <= d_group_bytes; ++i) {
            const int value = remainder * 256 + number[i];
            number[i] = static_cast<std::uint8_t>(value / d_alphabet);
            remainder = value % d_alphabet;
        }
        remainder += carries ? 1 : 0;
        carries = digit < kept ? remainder == d_alphabet : remainder > 0;
        if (digit < kept) {
            symbols[digit] = carries ? 0 : remainder;
        }
    }
    return kept;
}

int symbol_packer::unpack(const int* symbols,
                          int count,
                          bool is_last,
                          std::uint8_t* bytes) const
{
    int length = d_group_bytes;
    while (length > 0 && tail_symbols(length) > count) {
        --length;
    }
    const big_endian number =
        number_of(symbols, count, d_group_symbols, d_alphabet, d_group_bytes + 1);
    if (is_last && count == d_group_symbols && looks_like_tail(symbols)) {
        length = std::min<int>(number[length], length - 1);
    }
    std::copy_n(number.begin() + 1, length, bytes);
    return length;
}

bool symbol_packer::looks_like_tail(const int* symbols) const
{
    return d_flags_tail && number_of(symbols,
                                     d_group_symbols,
                                     d_group_symbols,
                                     d_alphabet,
                                     d_group_bytes + 1)[0] != 0;
}

} // namespace gr::uwbstc
