// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "simulation/burst_source.h"
#include "simulation/link_scene.h"
#include "simulation/rare_sampler.h"
#include "simulation/trial.h"

namespace gr::uwbstc
{

//! Sends trials over a link, at any SNR.
class trial_link
{
public:
    //! Where a fade is in the link.
    struct fade_place {
        int pairs;         //!< of antennas
        std::size_t first; //!< in burst_values, the first row that its first pair reaches
        int stride;        //!< from one such row to the next
        int hop; //!< 0 for the direct path, 2r + 1 into relay r, and 2r + 2 out of it
        double gain;
    };

    trial_link(const link_setup& setup, rare_sampler::own_receiver receiver);

    const link_setup& setup() const { return d_setup; }
    const std::vector<fade_place>& places() const { return d_places; }
    //! Of the observations, each as long as a response. In a whole front end those
    //! overlap.
    int rows() const
    {
        return d_scene.front().is_whole() ? 0
                                          : d_scene.codewords() * d_setup.code->slots();
    }
    std::size_t symbols() const { return d_decided.size(); }
    std::size_t observations() const { return d_buffers.size(); }
    bool has_echoes() const { return d_history > 0; }
    std::uint64_t sent() const { return d_sent; } //!< calls of errors()
    std::uint64_t search_limit_hits() const { return d_scene.search_limit_hits(); }
    std::shared_ptr<burst_values> take_buffer() { return d_buffers.take(); }

    //! It makes earlier trials void.
    void set_ebn0(double ebn0_db);
    double ebn0_db() const { return d_ebn0_db; }

    //! Returns how many symbols are decided wrongly, and fills in what the trial caches.
    //! \param loss_db of its own signal, against the noise and the echoes of earlier bursts
    int errors(trial& burst, double loss_db);

    //! Of the latest trial.
    const std::vector<int>& decided() const { return d_decided; }

private:
    //! Where its observations start in burst_values.
    std::size_t start_of(int receiver) const;
    const response_list& echoes_of(trial::history& past);
    void set_channels(const trial& burst);
    void make_signal(trial& burst);

    const link_setup d_setup;
    const rare_sampler::own_receiver d_receiver;
    link_scene d_scene;
    const std::size_t d_direct_size; //!< of the destination's observations
    const std::size_t d_relay_size;
    burst_source d_source;
    burst_buffers d_buffers;
    std::vector<fade_place> d_places;
    int d_history = 0; //!< earlier bursts whose echoes can reach this one
    double d_ebn0_db = 0;
    double d_variance = 0; //!< of the noise at that
    //! That of the trial whose channels the scene has.
    std::shared_ptr<const burst_values> d_loaded;
    std::vector<int> d_decided;
    std::uint64_t d_sent = 0;
};

} // namespace gr::uwbstc
