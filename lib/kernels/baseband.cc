// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/baseband.h"

#include <array>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/baseband.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::uwbstc::kernels::HWY_NAMESPACE
{
namespace hn = hwy::HWY_NAMESPACE;
using sample = std::complex<float>;

constexpr int most_lanes = 16;
constexpr hn::CappedTag<float, most_lanes> d;

const float* parts(const sample* samples)
{
    return reinterpret_cast<const float*>(samples);
}
float* parts(sample* samples) { return reinterpret_cast<float*>(samples); }

int copy_bounded(const sample* in, int count, float gain, float bound, sample* out)
{
    const int lanes = hn::Lanes(d);
    std::size_t kept = 0;
    int n = 0;
    for (; n + lanes <= 2 * count; n += lanes) {
        const auto x = hn::Mul(hn::LoadU(d, parts(in) + n), hn::Set(d, gain));
        const auto fits = hn::Le(hn::Abs(x), hn::Set(d, bound));
        hn::StoreU(hn::IfThenElseZero(fits, x), d, parts(out) + n);
        kept += hn::CountTrue(d, fits);
    }
    for (; n < 2 * count; ++n) {
        const float x = gain * parts(in)[n];
        const bool fits = std::abs(x) <= bound;
        parts(out)[n] = fits ? x : 0.0F;
        kept += fits ? 1 : 0;
    }
    return 2 * count - static_cast<int>(kept);
}

float remove_mean(const sample* in, int count, sample* out)
{
    const int lanes = hn::Lanes(d);
    const int whole = count - count % lanes;
    auto real_sum = hn::Zero(d);
    auto imag_sum = hn::Zero(d);
    auto re = hn::Zero(d);
    auto im = hn::Zero(d);
    for (int n = 0; n < whole; n += lanes) {
        hn::LoadInterleaved2(d, parts(in + n), re, im);
        real_sum = hn::Add(real_sum, re);
        imag_sum = hn::Add(imag_sum, im);
    }
    sample mean(hn::GetLane(hn::SumOfLanes(d, real_sum)),
                hn::GetLane(hn::SumOfLanes(d, imag_sum)));
    for (int n = whole; n < count; ++n) {
        mean += in[n];
    }
    mean /= static_cast<float>(count);

    auto squares = hn::Zero(d);
    for (int n = 0; n < whole; n += lanes) {
        hn::LoadInterleaved2(d, parts(in + n), re, im);
        re = hn::Sub(re, hn::Set(d, mean.real()));
        im = hn::Sub(im, hn::Set(d, mean.imag()));
        hn::StoreInterleaved2(re, im, d, parts(out + n));
        squares = hn::Add(squares, hn::MulAdd(re, re, hn::Mul(im, im)));
    }
    float energy = hn::GetLane(hn::SumOfLanes(d, squares));
    for (int n = whole; n < count; ++n) {
        out[n] = in[n] - mean;
        energy += out[n].real() * out[n].real() + out[n].imag() * out[n].imag();
    }
    return energy;
}

void add_conjugate_products(const sample* a, const sample* b, int count, sample* sums)
{
    const int lanes = hn::Lanes(d);
    int n = 0;
    for (; n + lanes <= count; n += lanes) {
        hn::Vec<decltype(d)> ar, ai, br, bi, re, im;
        hn::LoadInterleaved2(d, parts(a + n), ar, ai);
        hn::LoadInterleaved2(d, parts(b + n), br, bi);
        hn::LoadInterleaved2(d, parts(sums + n), re, im);
        re = hn::MulAdd(ar, br, hn::MulAdd(ai, bi, re));
        im = hn::MulAdd(ai, br, hn::NegMulAdd(ar, bi, im));
        hn::StoreInterleaved2(re, im, d, parts(sums + n));
    }
    for (; n < count; ++n) {
        sums[n] += a[n] * std::conj(b[n]);
    }
}

void sum_of_products(
    const sample* const* a, const sample* const* b, int terms, int count, sample* out)
{
    int n = 0;
#if HWY_TARGET != HWY_SCALAR
    const int step = hn::Lanes(d) / 2;
    const auto signs = hn::OddEven(hn::Set(d, 1), hn::Set(d, -1));
    for (; n + step <= count; n += step) {
        auto by_real = hn::Zero(d), by_imag = by_real;
        for (int k = 0; k < terms; ++k) {
            const auto left = hn::LoadU(d, parts(a[k] + n));
            const auto right = hn::LoadU(d, parts(b[k] + n));
            by_real = hn::MulAdd(left, hn::DupEven(right), by_real);
            by_imag = hn::MulAdd(left, hn::DupOdd(right), by_imag);
        }
        hn::StoreU(
            hn::MulAdd(signs, hn::Reverse2(d, by_imag), by_real), d, parts(out + n));
    }
#endif
    for (; n < count; ++n) {
        out[n] = 0;
        for (int k = 0; k < terms; ++k) {
            out[n] += a[k][n] * b[k][n];
        }
    }
}

void comb(
    const float* in, const float* taps, int tap_count, int spacing, int count, float* out)
{
    const int lanes = hn::Lanes(d);
    int n = 0;
    // Four sums at a time hide the latency of each.
    for (; n + 4 * lanes <= count; n += 4 * lanes) {
        auto a = hn::Zero(d), b = a, c = a, e = a;
        for (int k = 0; k < tap_count; ++k) {
            const auto tap = hn::Set(d, taps[k]);
            const float* x = in + n + k * spacing;
            a = hn::MulAdd(tap, hn::LoadU(d, x), a);
            b = hn::MulAdd(tap, hn::LoadU(d, x + lanes), b);
            c = hn::MulAdd(tap, hn::LoadU(d, x + 2 * lanes), c);
            e = hn::MulAdd(tap, hn::LoadU(d, x + 3 * lanes), e);
        }
        hn::StoreU(a, d, out + n);
        hn::StoreU(b, d, out + n + lanes);
        hn::StoreU(c, d, out + n + 2 * lanes);
        hn::StoreU(e, d, out + n + 3 * lanes);
    }
    std::fill(out + n, out + count, 0.0F);
    for (int k = 0; k < tap_count; ++k) {
        for (int rest = n; rest < count; ++rest) {
            out[rest] += taps[k] * in[rest + k * spacing];
        }
    }
}

void downconvert(const sample* in,
                 int count,
                 sample dc,
                 sample first,
                 double step,
                 float* real,
                 float* imag,
                 sample leak)
{
    const int lanes = hn::Lanes(d);
    std::array<sample, most_lanes> turns;
    const std::complex<double> one_step = std::polar(1.0, step);
    std::complex<double> lane_steps = 1.0;
    for (int lane = 0; lane < lanes; ++lane) {
        turns[lane] = first * sample(lane_steps);
        lane_steps *= one_step;
    }
    const auto step_re = hn::Set(d, static_cast<float>(lane_steps.real()));
    const auto step_im = hn::Set(d, static_cast<float>(lane_steps.imag()));
    const auto leak_re = hn::Set(d, leak.real());
    const auto leak_im = hn::Set(d, leak.imag());
    hn::Vec<decltype(d)> turn_re, turn_im, re, im;
    hn::LoadInterleaved2(d, parts(turns.data()), turn_re, turn_im);

    int n = 0;
    for (; n + lanes <= count; n += lanes) {
        hn::LoadInterleaved2(d, parts(in + n), re, im);
        re = hn::Sub(re, hn::Set(d, dc.real()));
        im = hn::Sub(im, hn::Set(d, dc.imag()));
        hn::StoreU(
            hn::NegMulAdd(im, turn_im, hn::MulSub(re, turn_re, leak_re)), d, real + n);
        hn::StoreU(
            hn::MulAdd(im, turn_re, hn::MulSub(re, turn_im, leak_im)), d, imag + n);
        const auto next_re = hn::NegMulAdd(turn_im, step_im, hn::Mul(turn_re, step_re));
        turn_im = hn::MulAdd(turn_im, step_re, hn::Mul(turn_re, step_im));
        turn_re = next_re;
    }
    hn::StoreInterleaved2(turn_re, turn_im, d, parts(turns.data()));
    for (int lane = 0; n < count; ++n, ++lane) {
        const sample turned = (in[n] - dc) * turns[lane] - leak;
        real[n] = turned.real();
        imag[n] = turned.imag();
    }
}

} // namespace gr::uwbstc::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::uwbstc::kernels
{

HWY_EXPORT(copy_bounded);
HWY_EXPORT(remove_mean);
HWY_EXPORT(add_conjugate_products);
HWY_EXPORT(sum_of_products);
HWY_EXPORT(comb);
HWY_EXPORT(downconvert);

int copy_bounded(const std::complex<float>* in,
                 int count,
                 float gain,
                 float bound,
                 std::complex<float>* out)
{
    return HWY_DYNAMIC_DISPATCH(copy_bounded)(in, count, gain, bound, out);
}

float remove_mean(const std::complex<float>* in, int count, std::complex<float>* out)
{
    return HWY_DYNAMIC_DISPATCH(remove_mean)(in, count, out);
}

void add_conjugate_products(const std::complex<float>* a,
                            const std::complex<float>* b,
                            int count,
                            std::complex<float>* sums)
{
    HWY_DYNAMIC_DISPATCH(add_conjugate_products)(a, b, count, sums);
}

void sum_of_products(const std::complex<float>* const* a,
                     const std::complex<float>* const* b,
                     int terms,
                     int count,
                     std::complex<float>* out)
{
    HWY_DYNAMIC_DISPATCH(sum_of_products)(a, b, terms, count, out);
}

void comb(
    const float* in, const float* taps, int tap_count, int spacing, int count, float* out)
{
    HWY_DYNAMIC_DISPATCH(comb)(in, taps, tap_count, spacing, count, out);
}

void downconvert(const std::complex<float>* in,
                 int count,
                 std::complex<float> dc,
                 std::complex<float> first,
                 double step,
                 float* real,
                 float* imag,
                 std::complex<float> leak)
{
    HWY_DYNAMIC_DISPATCH(downconvert)(in, count, dc, first, step, real, imag, leak);
}

} // namespace gr::uwbstc::kernels
#endif
