// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/pulse_channel.h"

#include "dsp/fractional_delay.h"
#include "kernels/vector_kernels.h"

#include <algorithm>

namespace gr::uwbstc
{
namespace
{
constexpr int sinc_spread = 2 * sinc_reach - 1;
} // namespace

pulse_channel::pulse_channel(channel_sampler sampler,
                             const channel_impairments& impairments,
                             int pulse_samples,
                             std::uint64_t seed)
    : d_sampler(std::move(sampler)),
      d_clock(impairments, d_sampler.sample_rate(), seed),
      d_seed(seed),
      d_pulse_samples(pulse_samples),
      d_length(pulse_samples + sinc_spread),
      d_arrivals(state().tx),
      d_padded(d_length + sinc_spread)
{
    widen_reach();
}

//! It never narrows, since pulses with an earlier jitter may be under way.
void pulse_channel::widen_reach()
{
    // Rounding takes two samples, and the drift within a pulse at most a thousandth.
    d_lead = std::max(d_lead,
                      static_cast<int>(d_clock.most_early()) + sinc_reach + 2 +
                          d_pulse_samples / 1000);
    d_trail = std::max(d_trail,
                       static_cast<int>(d_clock.most_late()) + d_length +
                           d_sampler.longest_response());
}

void pulse_channel::retune(const channel_impairments& impairments, std::int64_t sent)
{
    d_clock.retune(impairments, sent);
    widen_reach();
}

void pulse_channel::rewind()
{
    forget_before(INT64_MAX);
    d_clock.rewind();
}

void pulse_channel::set_levels(double gain, double correlation)
{
    d_sampler.set_levels(gain, correlation);
    if (d_responses) {
        draw();
    }
}

void pulse_channel::begin_burst(bool draws)
{
    ++d_bursts;
    if (!d_responses || draws) {
        ++d_realisation;
        draw();
    }
}

void pulse_channel::draw()
{
    d_sampler.draw(d_seed, d_realisation - 1);
    response_list padded;
    for (const std::vector<float>& taps : state().responses) {
        std::copy(taps.begin(),
                  taps.end(),
                  padded.emplace_back(taps.size() + 2 * d_length).begin() + d_length);
    }
    d_responses = std::make_shared<response_list>(std::move(padded));
}

void pulse_channel::send(int antenna,
                         std::int64_t sent,
                         const float* pulse,
                         float amplitude)
{
    const double middle = (d_pulse_samples - 1) / 2.0;
    const double start = d_clock.due(static_cast<double>(sent) + middle) - middle +
                         d_clock.lateness(sent, d_bursts);
    const double whole = std::floor(start);
    for (int i = 0; i < d_pulse_samples; ++i) {
        d_padded[d_length - 1 - i] = amplitude * pulse[i];
    }
    std::vector<float> reversed(d_length);
    const std::vector<float>& taps = sinc_taps(start - whole);
    kernels::correlate_add(
        d_padded.data(), taps.data(), taps.size(), reversed.data(), d_length);
    d_arrivals[antenna].push_back({ d_clock.nearest(sent),
                                    static_cast<std::int64_t>(whole) - (sinc_reach - 1),
                                    std::move(reversed),
                                    d_responses });
}

void pulse_channel::add(int antenna, std::int64_t from, int count, float* out) const
{
    const std::int64_t until = from + count;
    for (int sender = 0; sender < state().tx; ++sender) {
        const std::deque<arrival>& all = d_arrivals[sender];
        auto pulse =
            std::partition_point(all.begin(), all.end(), [&](const arrival& one) {
                return one.due + d_trail < from;
            });
        for (; pulse != all.end() && pulse->due - d_lead < until; ++pulse) {
            const std::vector<float>& response =
                (*pulse->responses)[antenna * state().tx + sender];
            const auto length = static_cast<int>(response.size()) - d_length - 1;
            const std::int64_t first = std::max(from, pulse->first);
            const std::int64_t end = std::min(until, pulse->first + length);
            if (first < end) {
                kernels::correlate_add(&response[first - pulse->first + 1],
                                       pulse->reversed.data(),
                                       d_length,
                                       out + (first - from),
                                       end - first);
            }
        }
    }
}

void pulse_channel::forget_before(std::int64_t sample)
{
    for (std::deque<arrival>& all : d_arrivals) {
        while (!all.empty() && all.front().due + d_trail < sample) {
            all.pop_front();
        }
    }
}

} // namespace gr::uwbstc
