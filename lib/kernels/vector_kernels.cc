// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/vector_kernels.h"

#include <algorithm>
#include <cstdint>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/vector_kernels.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::uwbstc::kernels::HWY_NAMESPACE
{

namespace hn = hwy::HWY_NAMESPACE;

using floats = hn::ScalableTag<float>;
using float_vector = hn::Vec<floats>;

// Below, a length that is no multiple of the vector ends with a vector that overlaps the
// one before it, with the repeated lanes masked: nothing is read out of bounds.

HWY_INLINE sparse_tap tap_at(const float* taps, std::size_t i)
{
    return { static_cast<int>(i), taps[i] };
}
HWY_INLINE sparse_tap tap_at(const sparse_tap* taps, std::size_t i) { return taps[i]; }

template <class Tap>
HWY_INLINE float_vector filtered(const float* in, const Tap* taps, std::size_t count)
{
    const floats f;
    auto sum = hn::Zero(f);
    for (std::size_t i = 0; i < count; ++i) {
        const sparse_tap tap = tap_at(taps, i);
        sum = hn::MulAdd(hn::Set(f, tap.weight), hn::LoadU(f, in + tap.offset), sum);
    }
    return sum;
}

HWY_INLINE void add_to(float* out, float_vector value)
{
    hn::StoreU(hn::Add(hn::LoadU(floats(), out), value), floats(), out);
}

template <class Tap>
HWY_INLINE void add_filtered(const float* in,
                             const Tap* taps,
                             std::size_t tap_count,
                             float* out,
                             std::size_t count)
{
    const floats f;
    const std::size_t lanes = hn::Lanes(f);
    if (count < lanes) {
        for (std::size_t i = 0; i < tap_count; ++i) {
            for (std::size_t j = 0; j < count; ++j) {
                out[j] += tap_at(taps, i).weight * (in + j)[tap_at(taps, i).offset];
            }
        }
        return;
    }
    std::size_t j = 0;
    for (; j + 4 * lanes <= count; j += 4 * lanes) {
        auto sum0 = hn::Zero(f);
        auto sum1 = sum0;
        auto sum2 = sum0;
        auto sum3 = sum0;
        for (std::size_t i = 0; i < tap_count; ++i) {
            const auto tap = hn::Set(f, tap_at(taps, i).weight);
            const float* from = in + j + tap_at(taps, i).offset;
            sum0 = hn::MulAdd(tap, hn::LoadU(f, from), sum0);
            sum1 = hn::MulAdd(tap, hn::LoadU(f, from + lanes), sum1);
            sum2 = hn::MulAdd(tap, hn::LoadU(f, from + 2 * lanes), sum2);
            sum3 = hn::MulAdd(tap, hn::LoadU(f, from + 3 * lanes), sum3);
        }
        add_to(out + j, sum0);
        add_to(out + j + lanes, sum1);
        add_to(out + j + 2 * lanes, sum2);
        add_to(out + j + 3 * lanes, sum3);
    }
    for (; j + lanes <= count; j += lanes) {
        add_to(out + j, filtered(in + j, taps, tap_count));
    }
    if (j < count) {
        const std::size_t last = count - lanes;
        const auto sum = filtered(in + last, taps, tap_count);
        add_to(out + last, hn::IfThenZeroElse(hn::FirstN(f, j - last), sum));
    }
}

void correlate_add(const float* in,
                   const float* taps,
                   std::size_t tap_count,
                   float* out,
                   std::size_t count)
{
    add_filtered(in, taps, tap_count, out, count);
}

void sparse_correlate_add(const float* in,
                          const sparse_tap* taps,
                          std::size_t tap_count,
                          float* out,
                          std::size_t count)
{
    add_filtered(in, taps, tap_count, out, count);
}

void scale_add(const float* in, float scale, float* out, std::size_t count)
{
    const floats f;
    const std::size_t lanes = hn::Lanes(f);
    if (count < lanes) {
        for (std::size_t j = 0; j < count; ++j) {
            out[j] += scale * in[j];
        }
        return;
    }
    const auto factor = hn::Set(f, scale);
    const auto sum_at = [&](std::size_t j) HWY_ATTR {
        return hn::MulAdd(factor, hn::LoadU(f, in + j), hn::LoadU(f, out + j));
    };
    // Read before any store: a load that straddles a recent store has to wait for it.
    const auto last = sum_at(count - lanes);
    const auto first = sum_at(0);
    // A store that straddles two cache lines takes twice as long.
    const std::size_t ahead =
        reinterpret_cast<std::uintptr_t>(out) / sizeof(float) % lanes;
    for (std::size_t j = lanes - (count >= 8 * lanes ? ahead : 0); j + lanes < count;
         j += lanes) {
        hn::StoreU(sum_at(j), f, out + j);
    }
    hn::StoreU(first, f, out);
    hn::StoreU(last, f, out + count - lanes);
}

float dot(const float* left, const float* right, std::size_t count)
{
    const floats f;
    const std::size_t lanes = hn::Lanes(f);
    auto even = hn::Zero(f);
    auto odd = even;
    std::size_t j = 0;
    for (; j + 2 * lanes <= count; j += 2 * lanes) {
        even = hn::MulAdd(hn::LoadU(f, left + j), hn::LoadU(f, right + j), even);
        odd = hn::MulAdd(
            hn::LoadU(f, left + j + lanes), hn::LoadU(f, right + j + lanes), odd);
    }
    if (j + lanes <= count) {
        even = hn::MulAdd(hn::LoadU(f, left + j), hn::LoadU(f, right + j), even);
        j += lanes;
    }
    float sum = hn::GetLane(hn::SumOfLanes(f, hn::Add(even, odd)));
    for (; j < count; ++j) {
        sum += left[j] * right[j];
    }
    return sum;
}

//! Acts as an array of pointers to rows.
struct spaced_rows {
    const float* operator[](std::size_t row) const { return first + row * stride; }
    spaced_rows operator+(std::size_t rows) const { return { (*this)[rows], stride }; }

    const float* first;
    std::size_t stride;
};

template <class Rows>
HWY_INLINE void separate_products(spaced_rows left,
                                  std::size_t left_rows,
                                  Rows right,
                                  std::size_t right_rows,
                                  std::size_t length,
                                  float* out)
{
    for (std::size_t i = 0; i < left_rows; ++i) {
        for (std::size_t j = 0; j < right_rows; ++j) {
            *out++ = dot(left[i], right[j], length);
        }
    }
}

// Tiles are arrays of vectors, which SVE forbids even where it fixes their length.
#if HWY_HAVE_SCALABLE || (HWY_TARGET & (HWY_SCALAR | HWY_SVE_256 | HWY_SVE2_128))

template <class... Arguments>
HWY_INLINE void row_products(Arguments... arguments)
{
    separate_products(arguments...);
}

#else

//! Folds a vector to four lanes by adding its halves.
template <class Tag>
HWY_INLINE hn::Vec128<float> folded(Tag tag, hn::Vec<Tag> value)
{
    if constexpr (hn::MaxLanes(Tag()) == 4) {
        return value;
    } else {
        const hn::Half<Tag> half;
        (void)tag;
        return folded(half,
                      hn::Add(hn::LowerHalf(half, value), hn::UpperHalf(half, value)));
    }
}

//! Lane k of the result is the sum over sums[k]: a third of the work of four reductions.
template <class Tag>
HWY_INLINE hn::Vec128<float> four_totals(Tag tag, const hn::Vec<Tag>* sums)
{
    const auto pair = [tag](hn::Vec<Tag> a, hn::Vec<Tag> b) HWY_ATTR {
        return hn::Add(hn::InterleaveLower(tag, a, b), hn::InterleaveUpper(tag, a, b));
    };
    return folded(tag, pair(pair(sums[0], sums[2]), pair(sums[1], sums[3])));
}

constexpr std::size_t tile_columns = 4;

//! Needs rows of at least one vector. `left` and `right` are whole tiles.
template <std::size_t tile_rows, class Tag, class Rows>
HWY_INLINE void product_tile(Tag tag,
                             spaced_rows left,
                             Rows right,
                             std::size_t length,
                             float* out,
                             std::size_t out_stride)
{
    const std::size_t lanes = hn::Lanes(tag);
    hn::Vec<Tag> sums[tile_rows][tile_columns];
    hn::Vec<Tag> rows[tile_rows];

    // The overlapping vector comes first here, and starts the sums.
    const std::size_t head = (length - 1) % lanes + 1;
    for (std::size_t i = 0; i < tile_rows; ++i) {
        rows[i] = hn::IfThenElseZero(hn::FirstN(tag, head), hn::LoadU(tag, left[i]));
    }
    for (std::size_t j = 0; j < tile_columns; ++j) {
        const auto column = hn::LoadU(tag, right[j]);
        for (std::size_t i = 0; i < tile_rows; ++i) {
            sums[i][j] = hn::Mul(rows[i], column);
        }
    }
    for (std::size_t at = head; at < length; at += lanes) {
        for (std::size_t i = 0; i < tile_rows; ++i) {
            rows[i] = hn::LoadU(tag, left[i] + at);
        }
        for (std::size_t j = 0; j < tile_columns; ++j) {
            const auto column = hn::LoadU(tag, right[j] + at);
            for (std::size_t i = 0; i < tile_rows; ++i) {
                sums[i][j] = hn::MulAdd(rows[i], column, sums[i][j]);
            }
        }
    }
    for (std::size_t i = 0; i < tile_rows; ++i) {
        hn::StoreU(four_totals(tag, sums[i]), hn::Full128<float>(), out + i * out_stride);
    }
}

//! Covers the product with tiles; the last in each direction overlaps the one before.
template <std::size_t tile_rows, class Tag, class Rows>
HWY_INLINE void tiled_products(Tag tag,
                               spaced_rows left,
                               std::size_t left_rows,
                               Rows right,
                               std::size_t right_rows,
                               std::size_t length,
                               float* out)
{
    for (std::size_t top = 0; top < left_rows; top += tile_rows) {
        const std::size_t i = std::min(top, left_rows - tile_rows);
        for (std::size_t side = 0; side < right_rows; side += tile_columns) {
            const std::size_t j = std::min(side, right_rows - tile_columns);
            product_tile<tile_rows>(
                tag, left + i, right + j, length, out + i * right_rows + j, right_rows);
        }
    }
}

template <class Rows>
HWY_INLINE void row_products(spaced_rows left,
                             std::size_t left_rows,
                             Rows right,
                             std::size_t right_rows,
                             std::size_t length,
                             float* out)
{
    const floats f;
    // Sixteen sums fit only the 32 registers that come with 512-bit vectors.
    constexpr bool has_registers = hn::MaxLanes(f) >= 16;
    if (left_rows < 2 || right_rows < tile_columns || length < 4) {
        separate_products(left, left_rows, right, right_rows, length, out);
    } else if (length < hn::Lanes(f)) {
        tiled_products<2>(
            hn::Full128<float>(), left, left_rows, right, right_rows, length, out);
    } else if (has_registers && left_rows >= 4) {
        tiled_products<4>(f, left, left_rows, right, right_rows, length, out);
    } else {
        tiled_products<2>(f, left, left_rows, right, right_rows, length, out);
    }
}

#endif

void cross_products(const float* left,
                    std::size_t left_rows,
                    const float* right,
                    std::size_t right_rows,
                    std::size_t length,
                    float* out)
{
    row_products(spaced_rows{ left, length },
                 left_rows,
                 spaced_rows{ right, length },
                 right_rows,
                 length,
                 out);
}

void products_at(const float* left,
                 std::size_t left_rows,
                 std::size_t stride,
                 const float* const* right,
                 std::size_t right_rows,
                 std::size_t length,
                 float* out)
{
    row_products(spaced_rows{ left, stride }, left_rows, right, right_rows, length, out);
}

std::size_t skip_zeros(const float* in, std::size_t count)
{
    const floats f;
    const hn::RebindToUnsigned<floats> w;
    const std::size_t lanes = hn::Lanes(f);
    std::size_t j = 0;
    for (; j + 2 * lanes <= count; j += 2 * lanes) {
        const auto either = hn::Or(hn::LoadU(f, in + j), hn::LoadU(f, in + j + lanes));
        const auto magnitude = hn::ShiftLeft<1>(hn::BitCast(w, either));
        if (!hn::AllTrue(w, hn::Eq(magnitude, hn::Zero(w)))) {
            break;
        }
    }
    while (j < count && in[j] == 0) {
        ++j;
    }
    return j;
}

const char* instruction_set() { return hwy::TargetName(HWY_TARGET); }

} // namespace gr::uwbstc::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::uwbstc::kernels
{

HWY_EXPORT(correlate_add);
HWY_EXPORT(sparse_correlate_add);
HWY_EXPORT(scale_add);
HWY_EXPORT(dot);
HWY_EXPORT(cross_products);
HWY_EXPORT(products_at);
HWY_EXPORT(skip_zeros);
HWY_EXPORT(instruction_set);

void correlate_add(const float* in,
                   const float* taps,
                   std::size_t tap_count,
                   float* out,
                   std::size_t count)
{
    HWY_DYNAMIC_DISPATCH(correlate_add)(in, taps, tap_count, out, count);
}

void sparse_correlate_add(const float* in,
                          const sparse_tap* taps,
                          std::size_t tap_count,
                          float* out,
                          std::size_t count)
{
    HWY_DYNAMIC_DISPATCH(sparse_correlate_add)(in, taps, tap_count, out, count);
}

void scale_add(const float* in, float scale, float* out, std::size_t count)
{
    HWY_DYNAMIC_DISPATCH(scale_add)(in, scale, out, count);
}

float dot(const float* left, const float* right, std::size_t count)
{
    return HWY_DYNAMIC_DISPATCH(dot)(left, right, count);
}

void cross_products(const float* left,
                    std::size_t left_rows,
                    const float* right,
                    std::size_t right_rows,
                    std::size_t length,
                    float* out)
{
    HWY_DYNAMIC_DISPATCH(cross_products)(left, left_rows, right, right_rows, length, out);
}

void products_at(const float* left,
                 std::size_t left_rows,
                 std::size_t stride,
                 const float* const* right,
                 std::size_t right_rows,
                 std::size_t length,
                 float* out)
{
    HWY_DYNAMIC_DISPATCH(products_at)(
        left, left_rows, stride, right, right_rows, length, out);
}

std::size_t skip_zeros(const float* in, std::size_t count)
{
    return HWY_DYNAMIC_DISPATCH(skip_zeros)(in, count);
}

const char* instruction_set() { return HWY_DYNAMIC_DISPATCH(instruction_set)(); }

} // namespace gr::uwbstc::kernels
#endif
