// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/model_base.h"

#include <cstdint>
#include <vector>

namespace gr::uwbstc
{

//! One realisation of the channel between two sets of antennas.
struct channel_state {
    int tx = 0;
    int rx = 0;
    double noise_variance = 0;
    std::vector<std::vector<float>> responses; //!< by rx * tx antennas + tx
    int lead = 0; //!< how many of their first taps come before delay 0

    //! Puts a filter behind the responses. Its middle tap is at delay 0.
    void filter(const std::vector<float>& taps);

    const std::vector<float>& response(int to, int from) const
    {
        return responses[to * tx + from];
    }
};

//! Draws the realisations of one channel.
class channel_sampler
{
public:
    //! \param gain a power gain on every response
    //! \param correlation between neighbouring antennas, from 0 to 1
    channel_sampler(const channel_model::sptr& model,
                    double sample_rate,
                    int tx_antennas,
                    int rx_antennas,
                    double gain,
                    double correlation = 0);

    double sample_rate() const { return d_sample_rate; }
    bool is_random() const { return d_model->is_random(); }
    int longest_response() const { return d_longest; }

    //! For the draws from now on. The arguments are the constructor's.
    void set_levels(double gain, double correlation);

    //! Replaces the responses of state().
    void draw(std::uint64_t seed, std::uint64_t realisation);

    //! As draw(), with responses that `write` gives pair by pair in the model's place.
    //! \param signs a seed for those that correlated antennas get
    template <class Write>
    void set(std::uint64_t signs, Write write)
    {
        for (std::vector<float>& taps : d_state.responses) {
            write(taps);
        }
        finish(signs);
    }

    void set_noise_variance(double variance) { d_state.noise_variance = variance; }
    const channel_state& state() const { return d_state; }

private:
    //! Applies gain and correlation.
    void finish(std::uint64_t signs);
    //! Mixes the independent responses, by the Kronecker model.
    void correlate(std::uint64_t signs);

    model_base::pointer d_model;
    double d_sample_rate;
    float d_amplitude = 1;
    float d_correlation = 0;
    int d_longest;
    draw_scratch d_scratch;
    channel_state d_state;
};

} // namespace gr::uwbstc
