// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/uwbstc/api.h>

#include <cstdint>
#include <vector>

/*!
 * The error correction of packets 2: gr-fec's convolutional code with K = 7 and rate 1/2,
 * terminated, and an interleaver.
 *
 * Of N positions, number (i s) mod N carries coded bit i. The stride s is near N over the
 * golden ratio, so any run of coded bits is spread evenly over all positions, and a run
 * of bad positions never hits neighbours. Spare positions repeat the coded bits from the
 * start.
 */
namespace gr::uwbstc::error_correction
{

constexpr int constraint_length = 7;

//! The code alone, as sweeps use it: two bits for each of the data and of the tail.
UWBSTC_API std::vector<std::uint8_t> encode_bits(std::vector<std::uint8_t> bits);

//! Its Viterbi decoder, which rounds true LLRs to 32 steps within about 10.
UWBSTC_API std::vector<std::uint8_t> decode_llrs(const std::vector<float>& llrs);

//! The fewest positions that hold so many bytes.
constexpr int coded_bits(int bytes) { return 2 * (8 * bytes + constraint_length - 1); }

//! A 0 or 1 for each of at least coded_bits() positions.
std::vector<std::uint8_t> encode(const std::vector<std::uint8_t>& bytes, int positions);

//! The most likely bytes.
//! \param soft a log-likelihood ratio for each position, positive for 1, at any scale
std::vector<std::uint8_t> decode(const std::vector<float>& soft, int bytes);

} // namespace gr::uwbstc::error_correction
