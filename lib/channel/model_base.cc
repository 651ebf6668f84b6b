// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/model_base.h"

#include "support/checks.h"
#include "support/seeds.h"
#include "waveform/waveform_impl.h"

#include <gnuradio/uwbstc/limits.h>

#include <algorithm>
#include <cmath>

namespace gr::uwbstc
{

std::uint64_t response_id::stream() const
{
    return random_word(stream_seed(seed, random_use::response, realisation), pair);
}

int longest_checked(const response_list& responses)
{
    // Anything larger overflows the receiver's products of two samples.
    constexpr float largest_tap = 1e9F;
    if (responses.empty()) {
        refuse("the list of channel responses is empty, but needs at least one");
    }
    std::size_t longest = 0;
    for (std::size_t i = 0; i < responses.size(); ++i) {
        const std::size_t length = responses[i].size();
        if (length == 0 || length > limits::response_samples) {
            refuse("channel response {} has {} taps, but must have from 1 to {}",
                   i,
                   length,
                   limits::response_samples);
        }
        for (const float tap : responses[i]) {
            if (std::isnan(tap) || std::abs(tap) > largest_tap) {
                refuse("channel response {0} has a tap of {1:g}, but taps must be from "
                       "-{2:g} to {2:g}",
                       i,
                       tap,
                       largest_tap);
            }
        }
        longest = std::max(longest, length);
    }
    return static_cast<int>(longest);
}

void model_base::check_request(double sample_rate, int pair) const
{
    longest_response(checked_sample_rate(sample_rate));
    checked_count("pair", pair, 0, limits::antennas * limits::antennas - 1);
}

std::vector<float> model_base::response(double sample_rate,
                                        std::uint64_t seed,
                                        std::uint64_t realisation,
                                        int pair) const
{
    check_request(sample_rate, pair);
    draw_scratch scratch;
    std::vector<float> taps;
    draw(sample_rate, { seed, realisation, pair }, scratch, taps);
    return taps;
}

ray_set model_base::rays(double sample_rate,
                         std::uint64_t seed,
                         std::uint64_t realisation,
                         int pair) const
{
    ray_set rays{ {}, response(sample_rate, seed, realisation, pair) };
    for (std::size_t n = 0; n < rays.gains.size(); ++n) {
        rays.delays.push_back(static_cast<float>(static_cast<double>(n) / sample_rate));
    }
    return rays;
}

} // namespace gr::uwbstc
