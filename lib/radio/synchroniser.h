// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "radio/acquisition.h"
#include "radio/packet_layout.h"

namespace gr::uwbstc
{

//! What the synchroniser measured on a packet's preamble and header.
struct packet_report {
    packet_header header;
    std::int64_t start = 0;        //!< sample at which the preamble begins
    double frequency_offset = 0.0; //!< in Hz
    double snr_db = 0.0; //!< peak power of a pulse over the noise, mean of antenna pairs
};

/*!
 * \brief Finds packets in complex baseband and hands their bursts to the real-valued
 * modem, free of DC and carrier offset, and with the slots in place.
 *
 * A pilot stands before and after every burst. The phase that builds up between the two
 * is spread evenly over the burst. Clock drift is followed in whole samples between
 * bursts: each burst has its own reference or training and is too short to drift by more
 * than a fraction of a sample, so nothing has to be interpolated. If a pilot is missing,
 * the packet is given up and the search goes back over the latest samples.
 *
 * The caller gives it the samples that it wants, and calls step() while it wants none.
 */
class synchroniser
{
public:
    enum class event {
        none,           //!< progress, with nothing to report
        packet,         //!< report() describes a packet whose bursts follow
        burst,          //!< the rails hold a burst
        bad_header,     //!< a beacon was followed by a header with a wrong CRC
        foreign_packet, //!< report() describes a packet of another version or profile
        lost_packet,    //!< the rest of the packet's bursts will not come
    };

    synchroniser(const packet_layout& layout, int antennas);
    synchroniser(const synchroniser&) = delete;
    synchroniser& operator=(const synchroniser&) = delete;

    //! Samples that the next step still lacks.
    int wanted() const;
    //! Takes at most wanted() samples of each antenna.
    void push(const std::complex<float>* const* inputs, int count);
    //! \param rails I and Q of each antenna, with room for a burst
    event step(float* const* rails);

    const packet_report& report() const { return d_report; }
    //! Bursts of the current packet that have come out.
    int bursts_done() const { return d_bursts_done; }
    //! No later report() starts before this sample.
    std::int64_t horizon() const;

private:
    enum class state { searching, acquiring, tracking };

    std::int64_t needed_end() const;
    event search();
    event open_packet();
    event follow_burst(float* const* rails);
    void write_rails(double frequency, float* const* rails) const;
    int best_slip(const pulse_responses& wide) const;

    const packet_layout& d_layout;
    const marker_plan& d_plan;
    beacon_detector d_detector;
    sample_history d_history;

    state d_state = state::searching;
    std::int64_t d_cursor = 0; //!< where the search goes on
    beacon_hit d_hit{};

    packet_report d_report;
    channel_probe d_probe{};    //!< with its origin at the latest pilot
    Eigen::MatrixXf d_profile;  //!< power of the responses on the preamble
    pulse_responses d_previous; //!< responses on the latest pilot
    float d_level = 0.0F;       //!< their energy, without that of the noise
    double d_phase = 0.0;       //!< of the carrier at the latest pilot
    float d_gain = 1.0F;        //!< restores the modem's scale
    int d_bursts_done = 0;
};

} // namespace gr::uwbstc
