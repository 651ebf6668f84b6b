// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/channel_state.h"
#include "channel/fft_convolver.h"
#include "channel/noise_source.h"
#include "channel/short_convolver.h"
#include "channel/tone_source.h"

#include <cstdint>
#include <vector>

namespace gr::uwbstc
{

/*!
 * Sends sample streams through a channel, by overlap-add.
 *
 * Impulse radio is mostly silence, so each run of non-zero samples is convolved directly.
 * Where that would cost more than the transforms, a block goes through the FFT instead.
 * A sample's echoes keep the responses under which it was sent.
 */
class stream_channel
{
public:
    //! \param impairments of which it applies the tone
    stream_channel(channel_sampler sampler,
                   std::uint64_t seed,
                   const channel_impairments& impairments = {});

    const channel_state& state() const { return d_sampler.state(); }

    //! Dense input is fastest in multiples of this many samples.
    int block_size() const { return d_fft.block_size(); }

    void next_realisation();
    //! The same realisation with another gain and correlation.
    void set_levels(double gain, double correlation);
    //! Takes another tone.
    void retune(const channel_impairments& impairments) { d_tone.retune(impairments); }
    void set_noise_variance(double variance) { d_sampler.set_noise_variance(variance); }

    // For a channel that takes over from this one.
    const channel_sampler& sampler() const { return d_sampler; }
    std::uint64_t realisation() const { return d_realisation - 1; }
    std::vector<float> echoes_under_way(int antenna) const
    {
        return { d_echoes[antenna].begin(), d_echoes[antenna].begin() + d_echo_end };
    }

    //! Drops the echoes that are still under way.
    void silence();

    //! Processes samples [first, first + count) of every input and output.
    void process(const float* const* in, float* const* out, int first, int count);

private:
    struct pulse_run {
        int antenna;
        int start;
        int length;
    };

    void draw();
    //! Fills d_runs; false if convolving them would cost more than the FFT.
    bool find_runs(int count);
    void convolve(int count);
    void emit(int antenna, int count, float* out);

    channel_sampler d_sampler;
    const std::uint64_t d_seed;
    std::uint64_t d_realisation = 0;
    fft_convolver d_fft;
    std::vector<short_convolver> d_direct; //!< by antenna pair
    std::vector<noise_source> d_noise;
    tone_source d_tone;
    std::int64_t d_position = 0; //!< samples so far
    std::vector<pulse_run> d_runs;
    std::vector<const float*> d_inputs;       //!< of the current block
    std::vector<std::vector<float>> d_echoes; //!< from the current block on
    std::vector<float*> d_echo_starts;
    int d_echo_end = 0; //!< d_echoes are zero from here on
};

} // namespace gr::uwbstc
