// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/random_kernels.h"

#include "support/seeds.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/random_kernels.cc"
#include <hwy/foreach_target.h>

#include <hwy/contrib/math/math-inl.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::uwbstc::kernels::HWY_NAMESPACE
{

namespace hn = hwy::HWY_NAMESPACE;

using floats = hn::CappedTag<float, random_lanes::count>;
using words = hn::RebindToUnsigned<floats>;
using float_vector = hn::Vec<floats>;
using word_vector = hn::Vec<words>;

//! Steps the generators from `lane` on twice.
HWY_INLINE void
draw_two(random_lanes& lanes, std::size_t lane, word_vector& first, word_vector& second)
{
    const words w;
    auto s0 = hn::Load(w, &lanes.state[0][lane]);
    auto s1 = hn::Load(w, &lanes.state[1][lane]);
    auto s2 = hn::Load(w, &lanes.state[2][lane]);
    auto s3 = hn::Load(w, &lanes.state[3][lane]);
    for (word_vector* result : { &first, &second }) {
        *result = hn::Add(hn::RotateRight<25>(hn::Add(s0, s3)), s0);
        const auto shifted = hn::ShiftLeft<9>(s1);
        s2 = hn::Xor(s2, s0);
        s3 = hn::Xor(s3, s1);
        s1 = hn::Xor(s1, s2);
        s0 = hn::Xor(s0, s3);
        s2 = hn::Xor(s2, shifted);
        s3 = hn::RotateRight<21>(s3);
    }
    hn::Store(s0, w, &lanes.state[0][lane]);
    hn::Store(s1, w, &lanes.state[1][lane]);
    hn::Store(s2, w, &lanes.state[2][lane]);
    hn::Store(s3, w, &lanes.state[3][lane]);
}

HWY_INLINE float_vector to_float(word_vector bits)
{
    return hn::ConvertTo(floats(), hn::BitCast(hn::RebindToSigned<floats>(), bits));
}

//! Gives `value` a sign from the lowest bit of `bits`.
HWY_INLINE float_vector with_random_sign(float_vector value, word_vector bits)
{
    return hn::Xor(value, hn::BitCast(floats(), hn::ShiftLeft<31>(bits)));
}

//! The logarithm of a uniform number: the top 31 of `bits`, plus `fraction` of the last.
HWY_INLINE float_vector log_uniform(word_vector bits, float_vector fraction)
{
    const floats f;
    const auto steps = hn::Add(to_float(hn::ShiftRight<1>(bits)), fraction);
    return hn::Log(f, hn::Mul(steps, hn::Set(f, 0x1p-31F)));
}

//! Taylor series, good to float precision on [-pi/2, pi/2] without any range reduction.
HWY_INLINE void sine_and_cosine(float_vector x, float_vector& sine, float_vector& cosine)
{
    const floats f;
    const auto square = hn::Mul(x, x);
    sine = hn::Set(f, -1.0F / 39916800);
    for (const float term :
         { 1.0F / 362880, -1.0F / 5040, 1.0F / 120, -1.0F / 6, 1.0F }) {
        sine = hn::MulAdd(sine, square, hn::Set(f, term));
    }
    sine = hn::Mul(sine, x);
    cosine = hn::Set(f, 1.0F / 479001600);
    for (const float term :
         { -1.0F / 3628800, 1.0F / 40320, -1.0F / 720, 1.0F / 24, -0.5F, 1.0F }) {
        cosine = hn::MulAdd(cosine, square, hn::Set(f, term));
    }
}

void gaussian(
    random_lanes& lanes, float sigma, const float* signal, float* out, std::size_t blocks)
{
    const floats f;
    const auto low_bits = hn::Set(words(), 0x1ff);
    const auto scale = hn::Set(f, sigma * 1.41421356F);
    for (std::size_t block = 0; block < blocks; ++block) {
        for (std::size_t lane = 0; lane < random_lanes::count; lane += hn::Lanes(f)) {
            word_vector first;
            word_vector second;
            draw_two(lanes, lane, first, second);

            // The angle needs 23 bits, which leaves 9 to refine the tail of the radius.
            const auto fraction = hn::MulAdd(to_float(hn::And(second, low_bits)),
                                             hn::Set(f, 0x1p-9F),
                                             hn::Set(f, 0x1p-10F));
            const auto radius =
                hn::Mul(scale, hn::Sqrt(hn::Abs(log_uniform(first, fraction))));
            const auto angle = hn::Mul(to_float(hn::AndNot(low_bits, second)),
                                       hn::Set(f, 3.14159265F * 0x1p-32F));
            float_vector sine;
            float_vector cosine;
            sine_and_cosine(angle, sine, cosine);

            const std::size_t at = block * random_block + lane;
            const std::size_t partner = at + random_lanes::count;
            const auto base = signal ? hn::LoadU(f, signal + at) : hn::Zero(f);
            const auto partner_base =
                signal ? hn::LoadU(f, signal + partner) : hn::Zero(f);
            hn::StoreU(
                hn::MulAdd(radius, with_random_sign(cosine, first), base), f, out + at);
            hn::StoreU(hn::MulAdd(radius, sine, partner_base), f, out + partner);
        }
    }
}

void laplace(random_lanes& lanes, float* out, std::size_t blocks)
{
    const floats f;
    const auto half = hn::Set(f, 0.5F);
    for (std::size_t block = 0; block < blocks; ++block, out += random_block) {
        for (std::size_t lane = 0; lane < random_lanes::count; lane += hn::Lanes(f)) {
            word_vector first;
            word_vector second;
            draw_two(lanes, lane, first, second);
            hn::StoreU(with_random_sign(log_uniform(first, half), first), f, out + lane);
            hn::StoreU(with_random_sign(log_uniform(second, half), second),
                       f,
                       out + lane + random_lanes::count);
        }
    }
}

} // namespace gr::uwbstc::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::uwbstc::kernels
{

HWY_EXPORT(gaussian);
HWY_EXPORT(laplace);

random_lanes::random_lanes(std::uint64_t seed)
{
    for (std::size_t lane = 0; lane < count; ++lane) {
        for (std::size_t half = 0; half < 2; ++half) {
            const std::uint64_t word = random_word(seed, 2 * lane + half);
            state[2 * half][lane] = static_cast<std::uint32_t>(word);
            state[2 * half + 1][lane] = static_cast<std::uint32_t>(word >> 32);
        }
    }
}

void gaussian(
    random_lanes& lanes, float sigma, const float* signal, float* out, std::size_t blocks)
{
    HWY_DYNAMIC_DISPATCH(gaussian)(lanes, sigma, signal, out, blocks);
}

void laplace(random_lanes& lanes, float* out, std::size_t blocks)
{
    HWY_DYNAMIC_DISPATCH(laplace)(lanes, out, blocks);
}

} // namespace gr::uwbstc::kernels
#endif
