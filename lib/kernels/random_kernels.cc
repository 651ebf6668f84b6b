// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/random_kernels.h"

#include "support/seeds.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/random_kernels.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::uwbstc::kernels::HWY_NAMESPACE
{

namespace hn = hwy::HWY_NAMESPACE;

using floats = hn::CappedTag<float, random_lanes::count>;
using words = hn::RebindToUnsigned<floats>;
using float_vector = hn::Vec<floats>;
using word_vector = hn::Vec<words>;

HWY_INLINE float_vector to_float(word_vector bits)
{
    return hn::ConvertTo(floats(), hn::BitCast(hn::RebindToSigned<floats>(), bits));
}

//! Gives `value` a sign from the lowest bit of `bits`.
HWY_INLINE float_vector with_random_sign(float_vector value, word_vector bits)
{
    return hn::Xor(value, hn::BitCast(floats(), hn::ShiftLeft<31>(bits)));
}

//! \param terms from the highest power down
template <class... Terms>
HWY_INLINE float_vector polynomial(float_vector x, float highest, Terms... terms)
{
    auto sum = hn::Set(floats(), highest);
    ((sum = hn::MulAdd(sum, x, hn::Set(floats(), terms))), ...);
    return sum;
}

// The polynomials below are Chebyshev interpolants, good to float precision. Highway's
// own Log, Sin and Cos also serve arguments that never occur here, and take much longer.

//! Minus the logarithm of a uniform number: the top 31 of `bits`, plus `fraction` of one.
HWY_INLINE float_vector exponential(word_vector bits, float_vector fraction)
{
    const floats f;
    const hn::RebindToSigned<floats> i;
    const auto steps =
        hn::BitCast(i, hn::Add(to_float(hn::ShiftRight<1>(bits)), fraction));
    // steps / 2^31 = 2^exponent (1 + x), with 1 + x from sqrt(1/2) to sqrt(2).
    const auto root_half = hn::Set(i, 0x3f3504f3);
    const auto above = hn::Sub(steps, hn::Add(root_half, hn::Set(i, 31 << 23)));
    const auto exponent = hn::ConvertTo(f, hn::ShiftRight<23>(above));
    const auto mantissa = hn::Add(hn::And(above, hn::Set(i, 0x7fffff)), root_half);
    const auto x = hn::Sub(hn::BitCast(f, mantissa), hn::Set(f, 1.0F));
    const auto ratio = polynomial(x,
                                  0.0989535074F,
                                  -0.161262479F,
                                  0.172782061F,
                                  -0.199133479F,
                                  0.24968907F,
                                  -0.33334606F,
                                  0.500003751F,
                                  -1.0F);
    return hn::MulAdd(x, ratio, hn::Mul(exponent, hn::Set(f, -0.693147181F)));
}

//! For x from -pi/2 to pi/2.
HWY_INLINE float_vector sine(float_vector x)
{
    return hn::Mul(x,
                   polynomial(hn::Mul(x, x),
                              2.60510764e-6F,
                              -1.98090174e-4F,
                              8.33305017e-3F,
                              -0.166666579F,
                              1.0F));
}

//! For x from -pi/2 to pi/2.
HWY_INLINE float_vector cosine(float_vector x)
{
    return polynomial(hn::Mul(x, x),
                      2.31524167e-5F,
                      -1.38536295e-3F,
                      4.16635732e-2F,
                      -0.499999048F,
                      0.999999953F);
}

// Box-Muller takes three short passes over a batch in the first-level cache. In one loop,
// the chain of dependent instructions is too long for the processor to overlap.
constexpr std::size_t batch_blocks = 16;
constexpr std::size_t batch_pairs = batch_blocks * random_lanes::count;

struct word_batch {
    alignas(64) std::uint32_t first[batch_pairs];
    alignas(64) std::uint32_t second[batch_pairs];
};

HWY_INLINE void draw_batch(random_lanes& lanes, std::size_t pairs, word_batch& batch)
{
    const words w;
    for (std::size_t lane = 0; lane < random_lanes::count; lane += hn::Lanes(w)) {
        auto s0 = hn::Load(w, &lanes.state[0][lane]);
        auto s1 = hn::Load(w, &lanes.state[1][lane]);
        auto s2 = hn::Load(w, &lanes.state[2][lane]);
        auto s3 = hn::Load(w, &lanes.state[3][lane]);
        for (std::size_t at = lane; at < pairs; at += random_lanes::count) {
            for (std::uint32_t* out : { batch.first, batch.second }) {
                hn::Store(hn::Add(hn::RotateRight<25>(hn::Add(s0, s3)), s0), w, out + at);
                const auto shifted = hn::ShiftLeft<9>(s1);
                s2 = hn::Xor(s2, s0);
                s3 = hn::Xor(s3, s1);
                s1 = hn::Xor(s1, s2);
                s0 = hn::Xor(s0, s3);
                s2 = hn::Xor(s2, shifted);
                s3 = hn::RotateRight<21>(s3);
            }
        }
        hn::Store(s0, w, &lanes.state[0][lane]);
        hn::Store(s1, w, &lanes.state[1][lane]);
        hn::Store(s2, w, &lanes.state[2][lane]);
        hn::Store(s3, w, &lanes.state[3][lane]);
    }
}

//! Where the first value of a pair goes; the second is random_lanes::count later.
constexpr std::size_t place_of(std::size_t pair)
{
    return 2 * pair - pair % random_lanes::count;
}

HWY_INLINE void box_muller(const word_batch& batch,
                           std::size_t pairs,
                           float sigma,
                           const float* signal,
                           float* out)
{
    const floats f;
    const words w;
    // The angle needs 23 bits, which leaves 9 to refine the tail of the radius.
    const auto low_bits = hn::Set(w, 0x1ff);
    alignas(64) float radii[batch_pairs];
    for (std::size_t pair = 0; pair < pairs; pair += hn::Lanes(f)) {
        const auto first = hn::Load(w, batch.first + pair);
        const auto fraction =
            hn::MulAdd(to_float(hn::And(hn::Load(w, batch.second + pair), low_bits)),
                       hn::Set(f, 0x1p-9F),
                       hn::Set(f, 0x1p-10F));
        hn::Store(hn::Sqrt(exponential(first, fraction)), f, radii + pair);
    }
    const auto scale = hn::Set(f, sigma * 1.41421356F);
    for (std::size_t pair = 0; pair < pairs; pair += hn::Lanes(f)) {
        const auto angle =
            hn::Mul(to_float(hn::AndNot(low_bits, hn::Load(w, batch.second + pair))),
                    hn::Set(f, 3.14159265F * 0x1p-32F));
        // The sign takes the angle round the other half of the circle.
        const auto radius = with_random_sign(hn::Mul(scale, hn::Load(f, radii + pair)),
                                             hn::Load(w, batch.first + pair));
        const auto add = [&](std::size_t at, float_vector direction) HWY_ATTR {
            const auto base = signal ? hn::LoadU(f, signal + at) : hn::Zero(f);
            hn::StoreU(hn::MulAdd(radius, direction, base), f, out + at);
        };
        add(place_of(pair), cosine(angle));
        add(place_of(pair) + random_lanes::count, sine(angle));
    }
}

void gaussian(
    random_lanes& lanes, float sigma, const float* signal, float* out, std::size_t blocks)
{
    word_batch batch;
    for (std::size_t block = 0; block < blocks; block += batch_blocks) {
        const std::size_t pairs =
            std::min(batch_blocks, blocks - block) * random_lanes::count;
        const std::size_t first = block * random_block;
        draw_batch(lanes, pairs, batch);
        box_muller(batch, pairs, sigma, signal ? signal + first : nullptr, out + first);
    }
}

void laplace(random_lanes& lanes, float* out, std::size_t blocks)
{
    const floats f;
    word_batch batch;
    for (std::size_t block = 0; block < blocks; block += batch_blocks) {
        const std::size_t pairs =
            std::min(batch_blocks, blocks - block) * random_lanes::count;
        draw_batch(lanes, pairs, batch);
        for (std::size_t pair = 0; pair < pairs; pair += hn::Lanes(f)) {
            float* to = out + block * random_block + place_of(pair);
            for (const std::uint32_t* drawn : { batch.first, batch.second }) {
                const auto bits = hn::Load(words(), drawn + pair);
                hn::StoreU(
                    with_random_sign(exponential(bits, hn::Set(f, 0.5F)), bits), f, to);
                to += random_lanes::count;
            }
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
