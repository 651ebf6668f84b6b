// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/noise_source.h"
#include "channel/pulse_channel.h"
#include "channel/stream_channel.h"
#include "channel/tone_source.h"

namespace gr::uwbstc
{

/*!
 * Sends sample streams through a pulse_channel, and adds noise and a tone.
 *
 * A pulse starts where a silence ends, or where the pulse before it does. So any signal
 * passes, in pieces as long as a pulse.
 */
class retimed_channel
{
public:
    retimed_channel(const channel_sampler& sampler,
                    const channel_impairments& impairments,
                    const std::vector<float>& pulse,
                    std::uint64_t seed);

    const channel_state& state() const { return d_channel.state(); }
    const sender_clock& clock() const { return d_channel.clock(); }
    void set_noise_variance(double variance) { d_channel.set_noise_variance(variance); }

    void set_levels(double gain, double correlation)
    {
        d_channel.set_levels(gain, correlation);
    }
    //! Takes another tone, clock offset and jitter.
    void retune(const channel_impairments& impairments);

    //! Before any input: goes on with the realisation and the echoes of a channel that
    //! had one clock.
    void take_over(const stream_channel& before);

    //! A burst starts with the next input. `draws` says whether the responses change
    void begin_burst(bool draws);

    //! Takes samples [first, first + count) of every input.
    void push(const float* const* in, int first, int count);

    //! No more input will come.
    void finish();

    //! Samples that pull() can give now.
    std::int64_t ready() const;
    void pull(float* const* out, int count);

    //! Begins a new stream, without the echoes of this one.
    void silence();

private:
    struct open_pulse {
        std::int64_t start = 0; //!< or, between pulses, the end of the last
        std::vector<float> samples;
    };

    void cut(int antenna, const float* in, int count);
    void close(int antenna);

    const int d_pulse_samples;
    const int d_leading_zeros; //!< of the pulse
    pulse_channel d_channel;
    tone_source d_tone;
    std::vector<addressed_noise> d_noise;
    std::vector<open_pulse> d_open; //!< by transmit antenna
    response_list d_inherited;      //!< echoes from sample 0 on, by receive antenna
    std::int64_t d_taken = 0;
    std::int64_t d_given = 0;
    std::int64_t d_drawn = 0; //!< samples of noise, over all streams
    bool d_has_begun = false;
    bool d_has_ended = false;
};

} // namespace gr::uwbstc
