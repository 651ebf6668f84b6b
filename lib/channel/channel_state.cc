// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/channel_state.h"

#include "support/checks.h"

#include <gnuradio/uwbstc/limits.h>

#include <cmath>

namespace gr::uwbstc
{

channel_sampler::channel_sampler(const channel_model::sptr& model,
                                 double sample_rate,
                                 int tx_antennas,
                                 int rx_antennas,
                                 double gain)
    : d_model(model_base::of(model)),
      d_sample_rate(sample_rate),
      d_amplitude(static_cast<float>(std::sqrt(checked_real("gain", gain, 0, 1e6)))),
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
    d_state.responses.resize(tx_antennas * rx_antennas);
}

void channel_sampler::draw(std::uint64_t seed, std::uint64_t realisation)
{
    int pair = 0;
    for (std::vector<float>& taps : d_state.responses) {
        d_model->draw(
            d_sample_rate, { seed, realisation, pair++, d_state.tx }, d_scratch, taps);
        if (d_amplitude != 1) {
            for (float& tap : taps) {
                tap *= d_amplitude;
            }
        }
    }
}

} // namespace gr::uwbstc
