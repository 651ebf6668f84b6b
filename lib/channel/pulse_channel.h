// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/channel_state.h"
#include "channel/sender_clock.h"

#include <deque>
#include <memory>

namespace gr::uwbstc
{

/*!
 * A channel from a sender with a clock of its own, without noise.
 *
 * It moves each pulse as a whole to its place between the receiver's samples, and keeps
 * it until it is forgotten. Only the samples that are asked for are ever convolved.
 */
class pulse_channel
{
public:
    //! \param pulse_samples the length of every pulse
    pulse_channel(channel_sampler sampler,
                  const channel_impairments& impairments,
                  int pulse_samples,
                  std::uint64_t seed);

    const channel_state& state() const { return d_sampler.state(); }
    const sender_clock& clock() const { return d_clock; }
    void set_noise_variance(double variance) { d_sampler.set_noise_variance(variance); }

    //! Comes before the first pulse. `draws` says whether the responses change
    void begin_burst(bool draws);

    //! The next draw gives this one.
    void skip_to(std::uint64_t realisation) { d_realisation = realisation; }
    //! For the pulses from now on: the same realisation with another gain and
    //! correlation.
    void set_levels(double gain, double correlation);
    //! Takes another clock offset and jitter from the sender's sample `sent` on.
    void retune(const channel_impairments& impairments, std::int64_t sent);
    //! Begins a new stream, without the pulses of this one.
    void rewind();

    //! Takes a pulse that starts at the sender's sample `sent`. Each antenna's come in
    //! order.
    void send(int antenna, std::int64_t sent, const float* pulse, float amplitude);

    //! The receiver's samples before this one owe nothing to pulses from `sent` on.
    std::int64_t settled(std::int64_t sent) const
    {
        return d_clock.nearest(sent) - d_lead;
    }

    //! Adds what a receive antenna gets of the pulses so far.
    void add(int antenna, std::int64_t from, int count, float* out) const;

    //! Lets go of the pulses whose echoes end before a sample.
    void forget_before(std::int64_t sample);

private:
    struct arrival {
        std::int64_t due;
        std::int64_t first; //!< the sample of its first tap
        std::vector<float> reversed;
        //! Each with d_length zeros on both sides.
        std::shared_ptr<const response_list> responses;
    };

    void draw();
    void widen_reach();

    channel_sampler d_sampler;
    sender_clock d_clock;
    std::uint64_t d_seed;
    int d_pulse_samples;
    int d_length;    //!< of a pulse between samples
    int d_lead = 0;  //!< the most samples by which a pulse begins before it is due
    int d_trail = 0; //!< and by which its echoes end after that
    std::uint64_t d_bursts = 0;
    std::uint64_t d_realisation = 0;
    std::shared_ptr<const response_list> d_responses;
    std::vector<std::deque<arrival>> d_arrivals; //!< by transmit antenna
    std::vector<float> d_padded;                 //!< the latest pulse, reversed
};

} // namespace gr::uwbstc
