// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/score_kernels.h"

#include <algorithm>
#include <cmath>
#include <limits>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/score_kernels.cc"
#include <hwy/foreach_target.h>

#include <hwy/contrib/math/math-inl.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::uwbstc::kernels::HWY_NAMESPACE
{

namespace hn = hwy::HWY_NAMESPACE;

using score_tag = hn::CappedTag<float, score_lanes>;
using score_vector = hn::Vec<score_tag>;

HWY_INLINE void keep_better(score_vector score,
                            score_vector candidate,
                            score_vector& best,
                            score_vector& winner)
{
    const auto is_better = hn::Gt(score, best);
    best = hn::IfThenElse(is_better, score, best);
    winner = hn::IfThenElse(is_better, candidate, winner);
}

void best_candidates(const chain_link* links,
                     std::size_t link_count,
                     const weighted_row* rows,
                     const float* offsets,
                     const float* table,
                     std::size_t width,
                     float* scores,
                     int* candidates)
{
    const score_tag f;
    const hn::RebindToSigned<score_tag> w;
    const std::size_t lanes = hn::Lanes(f);
    // Four vectors at a time hide the latency of the sums. The last may be repeated.
    for (std::size_t at0 = 0; at0 < width; at0 += 4 * lanes) {
        const std::size_t at1 = std::min(at0 + lanes, width - lanes);
        const std::size_t at2 = std::min(at1 + lanes, width - lanes);
        const std::size_t at3 = std::min(at2 + lanes, width - lanes);
        auto sum0 = hn::Zero(f), sum1 = sum0, sum2 = sum0, sum3 = sum0;
        auto winner0 = sum0, winner1 = sum0, winner2 = sum0, winner3 = sum0;
        auto best0 = hn::Set(f, -std::numeric_limits<float>::infinity());
        auto best1 = best0, best2 = best0, best3 = best0;
        const weighted_row* term = rows;
        for (const chain_link* link = links; link != links + link_count; ++link) {
            if (link->starts_chain) {
                sum0 = sum1 = sum2 = sum3 = hn::Zero(f);
            }
            for (const weighted_row* end = term + link->added; term != end; ++term) {
                const auto weight = hn::Set(f, term->weight);
                const float* row = table + term->row * width;
                sum0 = hn::MulAdd(weight, hn::LoadU(f, row + at0), sum0);
                sum1 = hn::MulAdd(weight, hn::LoadU(f, row + at1), sum1);
                sum2 = hn::MulAdd(weight, hn::LoadU(f, row + at2), sum2);
                sum3 = hn::MulAdd(weight, hn::LoadU(f, row + at3), sum3);
            }
            const auto factor = hn::Set(f, 2 * link->height);
            const auto offset = hn::Set(f, offsets[link->candidate]);
            const auto candidate = hn::BitCast(f, hn::Set(w, link->candidate));
            keep_better(hn::MulAdd(factor, sum0, offset), candidate, best0, winner0);
            keep_better(hn::MulAdd(factor, sum1, offset), candidate, best1, winner1);
            keep_better(hn::MulAdd(factor, sum2, offset), candidate, best2, winner2);
            keep_better(hn::MulAdd(factor, sum3, offset), candidate, best3, winner3);
        }
        const auto store = [&](std::size_t at, score_vector best, score_vector winner)
                               HWY_ATTR {
                                   hn::StoreU(best, f, scores + at);
                                   hn::StoreU(hn::BitCast(w, winner), w, candidates + at);
                               };
        store(at0, best0, winner0);
        store(at1, best1, winner1);
        store(at2, best2, winner2);
        store(at3, best3, winner3);
    }
}

void chain_sums(const chain_link* links,
                std::size_t link_count,
                const weighted_row* rows,
                const float* table,
                std::size_t width,
                float* sums)
{
    const score_tag f;
    const std::size_t lanes = hn::Lanes(f);
    for (std::size_t at0 = 0; at0 < width; at0 += 2 * lanes) {
        const std::size_t at1 = std::min(at0 + lanes, width - lanes);
        auto sum0 = hn::Zero(f), sum1 = sum0;
        const weighted_row* term = rows;
        for (const chain_link* link = links; link != links + link_count; ++link) {
            if (link->starts_chain) {
                sum0 = sum1 = hn::Zero(f);
            }
            for (const weighted_row* end = term + link->added; term != end; ++term) {
                const auto weight = hn::Set(f, term->weight);
                const float* row = table + term->row * width;
                sum0 = hn::MulAdd(weight, hn::LoadU(f, row + at0), sum0);
                sum1 = hn::MulAdd(weight, hn::LoadU(f, row + at1), sum1);
            }
            float* out = sums + link->candidate * width;
            hn::StoreU(hn::Mul(hn::Set(f, link->height), sum0), f, out + at0);
            hn::StoreU(hn::Mul(hn::Set(f, link->height), sum1), f, out + at1);
        }
    }
}

void exponentiate(float* values, float scale, std::size_t count)
{
    constexpr float lowest = -40;
    const hn::ScalableTag<float> f;
    std::size_t j = 0;
    for (; j + hn::Lanes(f) <= count; j += hn::Lanes(f)) {
        const auto power = hn::Mul(hn::Set(f, scale), hn::LoadU(f, values + j));
        const auto floor = hn::Set(f, lowest);
        hn::StoreU(hn::Exp(f, hn::IfThenElse(hn::Gt(power, floor), power, floor)),
                   f,
                   values + j);
    }
    for (; j < count; ++j) {
        values[j] = std::exp(std::max(lowest, scale * values[j]));
    }
}

} // namespace gr::uwbstc::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::uwbstc::kernels
{

HWY_EXPORT(best_candidates);
HWY_EXPORT(chain_sums);
HWY_EXPORT(exponentiate);

void best_candidates(const chain_link* links,
                     std::size_t link_count,
                     const weighted_row* rows,
                     const float* offsets,
                     const float* table,
                     std::size_t width,
                     float* scores,
                     int* candidates)
{
    HWY_DYNAMIC_DISPATCH(best_candidates)
    (links, link_count, rows, offsets, table, width, scores, candidates);
}

void chain_sums(const chain_link* links,
                std::size_t link_count,
                const weighted_row* rows,
                const float* table,
                std::size_t width,
                float* sums)
{
    HWY_DYNAMIC_DISPATCH(chain_sums)(links, link_count, rows, table, width, sums);
}

void exponentiate(float* values, float scale, std::size_t count)
{
    HWY_DYNAMIC_DISPATCH(exponentiate)(values, scale, count);
}

} // namespace gr::uwbstc::kernels
#endif
