// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/channel_state.h"
#include "front/front_end.h"
#include "simulation/filtered_response.h"

#include <cstdint>
#include <vector>

namespace gr::uwbstc
{

/*!
 * Pulse shaper, channel and front end in one step, without noise.
 *
 * All three are linear. So a pulse adds its amplitude times one fixed response to each
 * observation that its echoes reach, and the samples in between are never made.
 */
class observed_channel
{
public:
    //! \param front must outlive this
    //! \param codewords in a burst, training included
    observed_channel(const front_end& front,
                     const channel_model::sptr& model,
                     double gain,
                     int codewords,
                     double correlation = 0);

    const channel_state& state() const { return d_sampler.state(); }

    //! It is only reported in state().
    void set_noise_variance(double variance) { d_sampler.set_noise_variance(variance); }

    //! Starts a run from silence.
    void restart(std::uint64_t seed);

    //! Draws the next channel, and adds what a burst of amplitudes, and the echoes of
    //! earlier bursts, give in its observations.
    void add_burst(const float* amplitudes, float* observations);

    //! Only draws the next channel, for a burst whose samples are made elsewhere.
    void skip_burst() { d_sampler.draw(d_seed, d_realisation++); }

    //! Takes a channel of the caller's, as channel_sampler::set() does.
    template <class Write>
    void set_channel(std::uint64_t signs, Write write)
    {
        d_sampler.set(signs, write);
        filter_responses();
    }

    //! Adds a burst's own pulses, through the channel that it has.
    void add_pulses(const float* amplitudes, float* observations);

    //! What the pulses so far add to the observations of the next bursts.
    const std::vector<float>& echoes() const { return d_echoes; }

private:
    struct emission {
        int antenna;
        int shape;
        float amplitude;
    };

    struct frame_index {
        int codeword;
        int symbol_time;
        int repeat;
    };

    void filter_responses();
    void add_old_echoes(float* observations);
    //! Adds a pulse, sent `offset` samples into a frame, to all frames that it reaches.
    void
    spread(const emission& pulse, frame_index frame, int offset, float* observations);
    //! The same for a whole front end.
    void add_samples(const emission& pulse,
                     frame_index frame,
                     int offset,
                     float* observations);
    //! Its observations, which past the end of the burst are in d_echoes.
    float* codeword_at(int codeword, float* observations);
    //! Adds a pulse to one frame, which starts `delay` samples after it.
    void add_to_frame(const emission& pulse, int delay, int symbol_time, float* codeword);
    void
    add_taps(filtered_response& response, int lag, float amplitude, float* out) const;

    const front_end& d_front;
    const slot_timing& d_timing;
    const int d_codewords;
    channel_sampler d_sampler;
    std::uint64_t d_seed = 0;
    std::uint64_t d_realisation = 0;
    //! [sent shape][reference shape][pair], all d_length long and starting at lag
    //! -d_lead.
    std::vector<filtered_response> d_responses;
    const int d_lead;
    const int d_kernel_length; //!< of a pulse that is correlated with a reference
    int d_length = 0;
    std::vector<float> d_echoes; //!< observations past the end of the burst
};

} // namespace gr::uwbstc
