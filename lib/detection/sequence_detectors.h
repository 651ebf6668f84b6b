// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "detection/burst_estimator.h"
#include "detection/burst_llrs.h"
#include "detection/detector.h"
#include "detection/pair_llrs.h"

#include <vector>

// Noncoherent receivers that decide a burst as a whole.
namespace gr::uwbstc
{

//! Viterbi's search, and if it `refines`, the template receiver that starts from it:
//! decision-feedback multiple-symbol differential detection.
template <bool refines>
class sequence_detector final : public detector
{
public:
    sequence_detector(const front_end& front, int burst)
        : detector(front, burst), d_estimator(front.code(), front.slot_size())
    {
    }

private:
    void find_symbols(const burst_view& input, int* symbols) override
    {
        d_estimator.start(input);
        d_estimator.look_at(input.observations);
        d_estimator.search_sequence();
        if constexpr (refines) {
            d_estimator.refine();
        }
        d_estimator.write_symbols(symbols);
    }

    void
    compute_llrs(const burst_view& input, const int* /*symbols*/, float* llrs) override
    {
        if constexpr (refines) {
            refined_llrs(d_estimator, 0, d_soft_bits, llrs);
        } else {
            pair_llrs(d_estimator.metrics(), input, d_soft_bits).from_sequences(llrs);
        }
    }

    burst_estimator d_estimator;
};

//! The bound: correlates with the true response.
class known_channel_detector final : public detector
{
public:
    known_channel_detector(const front_end& front, int burst)
        : detector(front, burst),
          d_estimator(front.code(), front.slot_size()),
          d_gain(static_cast<float>(front.code().gain(0) /
                                    differential_metrics::unit_scale(front.code()))),
          d_channel(front.code().antennas() * front.slot_size())
    {
    }

private:
    void find_symbols(const burst_view& input, int* symbols) override
    {
        for (int from = 0; from < d_front.code().antennas(); ++from) {
            d_front.respond(
                *input.channels.direct, from, 0, &d_channel[from * d_front.slot_size()]);
        }
        for (float& tap : d_channel) {
            tap *= d_gain;
        }
        d_estimator.start(input);
        d_estimator.match(input.observations, d_channel.data());
        d_estimator.write_symbols(symbols);
    }

    void
    compute_llrs(const burst_view& input, const int* /*symbols*/, float* llrs) override
    {
        matched_llrs(d_estimator, input.channels.noise_variance, d_soft_bits, llrs);
    }

    burst_estimator d_estimator;
    const float d_gain; //!< from the metrics' codewords to those sent
    std::vector<float> d_channel;
};

} // namespace gr::uwbstc
