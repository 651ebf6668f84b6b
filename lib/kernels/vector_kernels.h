// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>

//! Vector code for which VOLK has no kernel. Highway picks the instructions at run time.
namespace gr::uwbstc::kernels
{

//! out[j] += sum over i of taps[i] * in[j + i], for j below `count`.
void correlate_add(const float* in,
                   const float* taps,
                   std::size_t tap_count,
                   float* out,
                   std::size_t count);

struct sparse_tap {
    int offset;
    float weight;
};

//! out[j] += sum over the taps of weight * in[j + offset].
void sparse_correlate_add(const float* in,
                          const sparse_tap* taps,
                          std::size_t tap_count,
                          float* out,
                          std::size_t count);

//! out[j] += scale * in[j]. The two may not overlap.
void scale_add(const float* in, float scale, float* out, std::size_t count);

float dot(const float* left, const float* right, std::size_t count);

//! out[i * right_rows + j] = dot(row i of left, row j of right), for rows of `length`.
void cross_products(const float* left,
                    std::size_t left_rows,
                    const float* right,
                    std::size_t right_rows,
                    std::size_t length,
                    float* out);

//! The same for rows of `left` that start `stride` apart, and others that lie anywhere.
void products_at(const float* left,
                 std::size_t left_rows,
                 std::size_t stride,
                 const float* const* right,
                 std::size_t right_rows,
                 std::size_t length,
                 float* out);

//! The index of the first value that is not zero, or `count`.
std::size_t skip_zeros(const float* in, std::size_t count);

//! The name of the instruction set in use, such as "AVX2".
const char* instruction_set();

} // namespace gr::uwbstc::kernels
