// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio/error_correction.h"

#include "dsp/quantile.h"
#include "radio/bits.h"
#include "support/checks.h"

#include <gnuradio/fec/cc_decoder.h>
#include <gnuradio/fec/cc_encoder.h>

#include <climits>
#include <cmath>
#include <numeric>

namespace gr::uwbstc::error_correction
{
namespace
{

constexpr int inverse_rate = 2;
std::vector<int> polynomials() { return { 109, 79 }; }

// gr-fec takes bytes around 128, of which it uses the top five bits. Where the scale is
// not known, the median leaves room for values that are twice as sure.
constexpr float soft_zero = 128.0F;
constexpr float soft_median = 56.0F;
constexpr float soft_per_llr = 12.0F;

//! Calls visit(coded bit, position) for every position.
template <class Visit>
void interleave(int bits, int positions, Visit visit)
{
    auto stride = static_cast<int>(std::int64_t{ positions } * 618034 / 1000000);
    while (std::gcd(stride, positions) != 1) {
        ++stride;
    }
    for (int count = 0, bit = 0, position = 0; count < positions; ++count) {
        visit(bit, position);
        bit = bit + 1 == bits ? 0 : bit + 1;
        position += position + stride < positions ? stride : stride - positions;
    }
}

float scale_by_median(const std::vector<float>& soft)
{
    // The first coded bits come from all over the packet.
    constexpr std::size_t enough_for_a_median = 255;
    std::vector<float> sizes;
    for (std::size_t n = 0; n < soft.size() && sizes.size() < enough_for_a_median; ++n) {
        if (std::abs(soft[n]) > 0) {
            sizes.push_back(std::abs(soft[n]));
        }
    }
    return sizes.empty() ? 0 : soft_median / quantile(sizes, 0.5);
}

std::vector<std::uint8_t> decode_scaled(const std::vector<float>& soft, float scale)
{
    std::vector<std::uint8_t> levels(soft.size());
    std::transform(soft.begin(), soft.end(), levels.begin(), [scale](float value) {
        const float level = std::isnan(scale * value) ? 0 : scale * value;
        return static_cast<std::uint8_t>(std::clamp(soft_zero + level, 0.0F, 255.0F));
    });
    const int count =
        static_cast<int>(soft.size()) / inverse_rate - (constraint_length - 1);
    std::vector<std::uint8_t> bits(checked_count("data bits", count, 1, INT_MAX));
    fec::code::cc_decoder::make(
        count, constraint_length, inverse_rate, polynomials(), 0, 0, CC_TERMINATED)
        ->generic_work(levels.data(), bits.data());
    return bits;
}

} // namespace

std::vector<std::uint8_t> encode_bits(std::vector<std::uint8_t> bits)
{
    std::vector<std::uint8_t> coded(inverse_rate * (bits.size() + constraint_length - 1));
    fec::code::cc_encoder::make(static_cast<int>(bits.size()),
                                constraint_length,
                                inverse_rate,
                                polynomials(),
                                0,
                                CC_TERMINATED)
        ->generic_work(bits.data(), coded.data());
    return coded;
}

std::vector<std::uint8_t> decode_llrs(const std::vector<float>& llrs)
{
    return decode_scaled(llrs, soft_per_llr);
}

std::vector<std::uint8_t> encode(const std::vector<std::uint8_t>& bytes, int positions)
{
    const std::vector<std::uint8_t> coded = encode_bits(bits_of(bytes));
    std::vector<std::uint8_t> sent(positions);
    interleave(static_cast<int>(coded.size()), positions, [&](int bit, int position) {
        sent[position] = coded[bit];
    });
    return sent;
}

std::vector<std::uint8_t> decode(const std::vector<float>& soft, int bytes)
{
    std::vector<float> sums(coded_bits(bytes));
    interleave(
        coded_bits(bytes), static_cast<int>(soft.size()), [&](int bit, int position) {
            sums[bit] += std::isnan(soft[position]) ? 0 : soft[position];
        });
    return bytes_of(decode_scaled(sums, scale_by_median(sums)));
}

} // namespace gr::uwbstc::error_correction
