// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/noise_source.h"
#include "channel/pulse_channel.h"
#include "channel/tone_source.h"
#include "dsp/sample_source.h"
#include "simulation/burst_source.h"
#include "waveform/slot_timing.h"

#include <gnuradio/uwbstc/link_setup.h>

#include <deque>

namespace gr::uwbstc
{

struct run_settings {
    double noise_variance = 0;
    int bursts = 0;
    std::uint64_t seed = 0;
    const int* symbols = nullptr; //!< of all the bursts; null for those of the seed
};

/*!
 * What reaches the destination off the grid of its slots, during one run: a tone, other
 * users, and the source itself if it has a clock of its own or meets a digitiser. The
 * noise then comes too.
 *
 * Senders send as the samples are asked for, and only those samples are made.
 */
class sampled_paths final : public sample_source
{
public:
    //! Whether a path's signal must be made here.
    static bool carries(const link_setup& setup, const link_path& path);
    static bool is_needed(const link_setup& setup);

    sampled_paths(const link_setup& setup, const run_settings& run);

    //! The sample nearest to the start of one of the source's bursts, or to their end.
    std::int64_t start_of(std::int64_t burst) const
    {
        return d_clock.nearest(burst * d_burst_samples);
    }

    //! A receiver that is told the starts may read on past the last burst. Without a
    //! digitiser it reads each sample once, so its noise is drawn in that order, which is
    //! faster.
    std::int64_t end() const override { return d_end; }
    void read(int antenna, std::int64_t from, int count, float* out) override;
    void release(std::int64_t before) override;

private:
    struct sender {
        slot_timing timing;
        burst_source source;
        pulse_channel channel;
        std::uint64_t seed;
        const int* symbols;     //!< null for those of the seed
        std::int64_t codewords; //!< that it has to send
        std::int64_t sent = 0;

        void send_codeword();
    };

    sampled_paths(const link_setup& setup,
                  const std::vector<link_path>& paths,
                  const run_settings& run);

    const sender_clock d_clock; //!< the source's
    const std::int64_t d_burst_samples;
    const int d_bursts;
    const std::int64_t d_end;
    const float d_sigma;
    std::deque<sender> d_senders;
    std::vector<noise_source> d_noise;
    std::vector<addressed_noise> d_addressed_noise; //!< that of the channel block
    tone_source d_tone;
    int d_tone_bursts = 0;
};

} // namespace gr::uwbstc
