// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/noise_source.h"
#include "detection/detector.h"
#include "detection/relay_amplifier.h"
#include "simulation/observed_channel.h"

#include <gnuradio/uwbstc/link_setup.h>

#include <volk/volk_alloc.hh>

#include <deque>
#include <memory>

namespace gr::uwbstc
{

//! The paths, relays and receiver of a link, which work on observations alone.
class link_scene
{
public:
    struct running_path : link_path {
        bool is_sampled; //!< left to sampled_paths
        observed_channel channel;
    };

    explicit link_scene(const link_setup& setup);

    const front_end& front() const { return d_front; }
    const detector_choice& choice() const { return d_choice; }
    const channel_knowledge& knowledge() const { return d_knowledge; }
    int codewords() const { return d_codewords; } //!< in a burst, of every kind
    std::uint64_t search_limit_hits() const { return d_detector->search_limit_hits(); }

    //! Those of link_setup::paths(), without other users.
    std::deque<running_path>& paths() { return d_paths; }

    //! The observations of a burst at the destination, or at whichever relay heard last.
    volk::vector<float>& heard_at(int receiver)
    {
        return receiver == link_path::destination ? d_observations : d_overheard;
    }

    void set_noise_variance(double variance);

    //! Starts a run from silence. Path i draws its channels from seed + i.
    void restart(std::uint64_t seed);

    //! Sends the source's next burst over all paths.
    void propagate(const float* amplitudes, noise_source& noise);

    //! Sends the next burst over one path.
    void carry(running_path& path, const float* amplitudes, noise_source& noise);

    //! The amplitudes that a relay makes of what it has just heard.
    const float* forward(int relay);

    //! Writes the data symbols that the receiver takes the latest burst for.
    //! \param llrs unless null, gets theirs
    void decide(int* symbols, bool follows_last = false, float* llrs = nullptr);

private:
    void add_path(const link_setup& setup, const link_path& path);

    const front_end d_front;
    const detector_choice d_choice;
    const std::unique_ptr<detector> d_detector;
    const int d_codewords;
    std::deque<running_path> d_paths;
    channel_knowledge d_knowledge;
    volk::vector<float> d_observations;
    const int d_preamble_symbols;
    std::vector<int> d_decided; //!< preamble and data
    std::vector<float> d_llrs;  //!< of those
    std::vector<float>
        d_filter; //!< the receiver's, if it must know the channel behind it
    channel_state d_filtered;

    std::unique_ptr<front_end> d_relay_front;
    std::unique_ptr<relay_amplifier> d_amplifier;
    volk::vector<float> d_overheard;
    std::vector<float> d_forwarded;
};

} // namespace gr::uwbstc
