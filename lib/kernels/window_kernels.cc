// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/window_kernels.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/window_kernels.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::uwbstc::kernels::HWY_NAMESPACE
{

namespace hn = hwy::HWY_NAMESPACE;

using window_tag = hn::CappedTag<float, window_filter::piece>;
using window_vector = hn::Vec<window_tag>;

//! The samples from in[shift] on, given those from in[0] and from in[4] on.
template <int shift>
HWY_INLINE window_vector shifted([[maybe_unused]] const float* in,
                                 [[maybe_unused]] window_vector low,
                                 [[maybe_unused]] window_vector high)
{
#if HWY_TARGET == HWY_SCALAR
    return hn::LoadU(window_tag(), in + shift);
#else
    // Most wide loads would straddle two cache lines.
    return hn::CombineShiftRightBytes<shift * sizeof(float)>(window_tag(), high, low);
#endif
}

void filter_windows(const window_filter& filter,
                    const float* in,
                    std::size_t stride,
                    std::size_t count,
                    float* out)
{
    const window_tag f;
    constexpr std::size_t piece = window_filter::piece;
    constexpr std::size_t group = window_filter::group;
    const std::size_t length = filter.pieces * piece;
    // Two windows at a time share the taps. The last may be repeated.
    for (std::size_t window = 0; window < count; window += 2) {
        const std::size_t next = std::min(window + 1, count - 1);
        for (std::size_t at = 0; at < length; at += hn::Lanes(f)) {
            const float* taps =
                filter.taps + at / piece * filter.groups * group * piece + at % piece;
            const float* a = in + window * stride + at;
            const float* b = in + next * stride + at;
            auto a_low = hn::LoadU(f, a), b_low = hn::LoadU(f, b);
            auto a_even = hn::Zero(f), a_odd = a_even, b_even = a_even, b_odd = a_even;
            for (std::size_t i = 0; i < filter.groups; ++i) {
                const auto a_high = hn::LoadU(f, a + group),
                           b_high = hn::LoadU(f, b + group);
                const auto tap0 = hn::LoadU(f, taps), tap1 = hn::LoadU(f, taps + piece);
                const auto tap2 = hn::LoadU(f, taps + 2 * piece),
                           tap3 = hn::LoadU(f, taps + 3 * piece);
                a_even = hn::MulAdd(tap0, a_low, a_even);
                b_even = hn::MulAdd(tap0, b_low, b_even);
                a_odd = hn::MulAdd(tap1, shifted<1>(a, a_low, a_high), a_odd);
                b_odd = hn::MulAdd(tap1, shifted<1>(b, b_low, b_high), b_odd);
                a_even = hn::MulAdd(tap2, shifted<2>(a, a_low, a_high), a_even);
                b_even = hn::MulAdd(tap2, shifted<2>(b, b_low, b_high), b_even);
                a_odd = hn::MulAdd(tap3, shifted<3>(a, a_low, a_high), a_odd);
                b_odd = hn::MulAdd(tap3, shifted<3>(b, b_low, b_high), b_odd);
                a_low = a_high;
                b_low = b_high;
                a += group;
                b += group;
                taps += group * piece;
            }
            hn::StoreU(hn::Add(a_even, a_odd), f, out + window * length + at);
            hn::StoreU(hn::Add(b_even, b_odd), f, out + next * length + at);
        }
    }
}

template <class Tag>
HWY_INLINE void energies_of(
    Tag tag, const float* rows, std::size_t count, std::size_t length, float* energies)
{
    const std::size_t lanes = hn::Lanes(tag);
    const std::size_t head = (length - 1) % lanes + 1;
    for (std::size_t i = 0; i < count; i += 2) {
        const std::size_t next = std::min(i + 1, count - 1);
        const float* first = rows + i * length;
        const float* second = rows + next * length;
        auto a = hn::IfThenElseZero(hn::FirstN(tag, head), hn::LoadU(tag, first));
        auto b = hn::IfThenElseZero(hn::FirstN(tag, head), hn::LoadU(tag, second));
        auto first_sum = hn::Mul(a, a);
        auto second_sum = hn::Mul(b, b);
        for (std::size_t at = head; at < length; at += lanes) {
            a = hn::LoadU(tag, first + at);
            b = hn::LoadU(tag, second + at);
            first_sum = hn::MulAdd(a, a, first_sum);
            second_sum = hn::MulAdd(b, b, second_sum);
        }
        energies[i] = hn::GetLane(hn::SumOfLanes(tag, first_sum));
        energies[next] = hn::GetLane(hn::SumOfLanes(tag, second_sum));
    }
}

void row_energies(const float* rows,
                  std::size_t count,
                  std::size_t length,
                  float* energies)
{
    if (length >= hn::Lanes(window_tag())) {
        energies_of(window_tag(), rows, count, length, energies);
    } else {
        energies_of(hn::CappedTag<float, 1>(), rows, count, length, energies);
    }
}

void weigh_rows(const float* weights, std::size_t count, std::size_t length, float* rows)
{
    const window_tag f;
    const std::size_t lanes = hn::Lanes(f);
    for (; count > 0; --count, rows += length) {
        if (length < lanes) {
            for (std::size_t j = 0; j < length; ++j) {
                rows[j] *= weights[j];
            }
            continue;
        }
        const auto product_at = [&](std::size_t j) HWY_ATTR {
            return hn::Mul(hn::LoadU(f, weights + j), hn::LoadU(f, rows + j));
        };
        const auto last = product_at(length - lanes);
        for (std::size_t j = 0; j + lanes < length; j += lanes) {
            hn::StoreU(product_at(j), f, rows + j);
        }
        hn::StoreU(last, f, rows + length - lanes);
    }
}

} // namespace gr::uwbstc::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::uwbstc::kernels
{

HWY_EXPORT(filter_windows);
HWY_EXPORT(row_energies);
HWY_EXPORT(weigh_rows);

void filter_windows(const window_filter& filter,
                    const float* in,
                    std::size_t stride,
                    std::size_t count,
                    float* out)
{
    HWY_DYNAMIC_DISPATCH(filter_windows)(filter, in, stride, count, out);
}

void row_energies(const float* rows,
                  std::size_t count,
                  std::size_t length,
                  float* energies)
{
    HWY_DYNAMIC_DISPATCH(row_energies)(rows, count, length, energies);
}

void weigh_rows(const float* weights, std::size_t count, std::size_t length, float* rows)
{
    HWY_DYNAMIC_DISPATCH(weigh_rows)(weights, count, length, rows);
}

} // namespace gr::uwbstc::kernels
#endif
