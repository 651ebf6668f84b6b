// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/model_base.h"

#include "support/checks.h"
#include "support/seeds.h"
#include "waveform/waveform_impl.h"

#include <gnuradio/uwbstc/limits.h>

namespace gr::uwbstc
{

std::uint64_t response_id::stream() const
{
    return random_word(stream_seed(seed, random_use::response, realisation), pair);
}

model_base::pointer model_base::of(const channel_model::sptr& handle)
{
    return checked_object<model_base>("channel_model", handle);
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
