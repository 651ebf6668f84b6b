// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/channel_state.h"

#include "dsp/convolution.h"
#include "kernels/vector_kernels.h"
#include "support/checks.h"
#include "support/seeds.h"

#include <gnuradio/uwbstc/limits.h>

#include <algorithm>
#include <cmath>

namespace gr::uwbstc
{

void channel_state::filter(const std::vector<float>& taps)
{
    for (std::vector<float>& response : responses) {
        response = convolved(response, taps);
    }
    lead += static_cast<int>(taps.size()) / 2;
}

channel_sampler::channel_sampler(const channel_model::sptr& model,
                                 double sample_rate,
                                 int tx_antennas,
                                 int rx_antennas,
                                 double gain,
                                 double correlation)
    : d_model(model_base::of(model)),
      d_sample_rate(sample_rate),
      d_longest(d_model->longest_response(sample_rate))
{
    d_state.tx = checked_count("transmit antennas", tx_antennas, 1, limits::antennas);
    d_state.rx = checked_count("receive antennas", rx_antennas, 1, limits::antennas);
    d_model->check_antennas(tx_antennas, rx_antennas);
    if (tx_antennas * rx_antennas * d_longest > limits::channel_samples) {
        refuse(
            "{} x {} antennas with responses of {} samples pass the limit of {} samples "
            "in a channel",
            tx_antennas,
            rx_antennas,
            d_longest,
            limits::channel_samples);
    }
    set_levels(gain, correlation);
    d_state.responses.resize(tx_antennas * rx_antennas);
}

void channel_sampler::set_levels(double gain, double correlation)
{
    d_amplitude = static_cast<float>(std::sqrt(checked_real("gain", gain, 0, 1e6)));
    d_correlation = static_cast<float>(checked_real("correlation", correlation, 0, 1));
    if (correlation > 0 && !d_model->has_independent_pairs()) {
        refuse(
            "correlation is {:g}, but must be 0 for the channel {}, which does not draw "
            "each antenna pair at random by itself",
            correlation,
            d_model->name());
    }
}

void channel_sampler::draw(std::uint64_t seed, std::uint64_t realisation)
{
    int pair = 0;
    set(stream_seed(seed, random_use::polarity, realisation),
        [&](std::vector<float>& taps) {
            d_model->draw(d_sample_rate,
                          { seed, realisation, pair++, d_state.tx },
                          d_scratch,
                          taps);
        });
}

void channel_sampler::finish(std::uint64_t signs)
{
    if (d_amplitude != 1) {
        for (std::vector<float>& taps : d_state.responses) {
            for (float& tap : taps) {
                tap *= d_amplitude;
            }
        }
    }
    if (d_correlation > 0) {
        correlate(signs);
    }
}

void channel_sampler::correlate(std::uint64_t signs)
{
    response_list& responses = d_state.responses;
    const auto scale = [](std::vector<float>& taps, float factor) {
        for (float& tap : taps) {
            tap *= factor;
        }
    };
    // A recursion along an array gives antennas i and j the correlation r^|i - j|.
    const auto follow = [&](std::vector<float>& taps, const std::vector<float>& before) {
        scale(taps, std::sqrt(1 - d_correlation * d_correlation));
        taps.resize(std::max(taps.size(), before.size()));
        kernels::scale_add(before.data(), d_correlation, taps.data(), before.size());
    };
    const auto tx = static_cast<std::size_t>(d_state.tx);
    for (std::size_t pair = 0; pair < responses.size(); ++pair) {
        // Measured responses may share a sign, and their sum would then gain energy.
        if (pair > 0 && random_choice(random_word(signs, pair), 2) == 1) {
            scale(responses[pair], -1);
        }
        if (pair % tx > 0) {
            follow(responses[pair], responses[pair - 1]);
        }
    }
    for (std::size_t pair = tx; pair < responses.size(); ++pair) {
        follow(responses[pair], responses[pair - tx]);
    }
}

} // namespace gr::uwbstc
