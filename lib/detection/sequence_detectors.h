// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "detection/burst_estimator.h"
#include "detection/detector.h"

#include <vector>

// Differential receivers that decide a burst as a whole.
namespace gr::uwbstc
{

class viterbi_detector final : public detector
{
public:
    viterbi_detector(const front_end& front, int burst)
        : detector(burst), d_estimator(front, burst)
    {
    }

    void detect(const burst_view& input, int* symbols) override
    {
        d_estimator.start(input);
        d_estimator.search_sequence(input.observations);
        d_estimator.write_symbols(symbols);
    }

private:
    burst_estimator d_estimator;
};

class template_detector final : public detector
{
public:
    template_detector(const front_end& front, int burst)
        : detector(burst), d_estimator(front, burst)
    {
    }

    void detect(const burst_view& input, int* symbols) override
    {
        d_estimator.start(input);
        d_estimator.search_sequence(input.observations);
        d_estimator.refine(input.observations);
        d_estimator.write_symbols(symbols);
    }

private:
    burst_estimator d_estimator;
};

//! The bound: correlates with the true response.
class known_channel_detector final : public detector
{
public:
    known_channel_detector(const front_end& front, int burst)
        : detector(burst),
          d_front(front),
          d_estimator(front, burst),
          d_channel(front.code().antennas() * front.slot_size())
    {
    }

    void detect(const burst_view& input, int* symbols) override
    {
        for (int from = 0; from < d_front.code().antennas(); ++from) {
            d_front.respond(
                *input.channels.direct, from, 0, &d_channel[from * d_front.slot_size()]);
        }
        d_estimator.start(input);
        d_estimator.match(input.observations, d_channel.data());
        d_estimator.write_symbols(symbols);
    }

private:
    const front_end& d_front;
    burst_estimator d_estimator;
    std::vector<float> d_channel;
};

} // namespace gr::uwbstc
