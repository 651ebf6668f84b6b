// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "radio/level_meter.h"
#include "radio/packet_layout.h"
#include "radio/phase_smoother.h"
#include "radio/pilot_tracker.h"
#include "radio/scaled_packet.h"
#include "radio/tone_canceller.h"

#include <gnuradio/uwbstc/air_observations.h>

namespace gr::uwbstc
{

//! What the synchroniser measured on the latest preamble, and on its header if it read
//! it.
struct packet_report {
    packet_header header;
    std::int64_t start = 0;        //!< sample at which the preamble begins
    double frequency_offset = NAN; //!< in Hz
    double snr_db = NAN; //!< peak power of a pulse over the noise, mean of antenna pairs
    double linewidth = NAN; //!< of the carrier at half power, in Hz
    //! The pulse of a marker in the input, with the column receive antenna * transmit
    //! antennas + transmit antenna. Empty unless the packet is followed.
    pulse_responses responses;
    std::vector<float> pair_snr_db; //!< for each of those columns
    double clock_offset =
        NAN; //!< ppm by which the sender is faster, from the pilots so far
};

/*!
 * \brief Finds packets in complex baseband and hands their bursts to the real-valued
 * modem, free of tones, DC and carrier offset, and with the slots in place.
 *
 * A pilot stands before and after every burst. The phase that builds up between the two
 * is spread evenly over the burst, or follows the data if the oscillators are noisy. A
 * packet with error correction outlives a few missing pilots. When a packet is given up,
 * the search goes back over the latest samples.
 *
 * The caller gives it the samples that it wants, and calls step() while it wants none.
 */
class synchroniser
{
public:
    enum class event : std::uint8_t {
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
    const burst_channel& channel() const { return d_channel; } //!< of the latest burst
    air_observations observations() const;
    //! Bursts of the current packet that have come out.
    int bursts_done() const { return d_bursts_done; }
    //! Whether it is between packets.
    bool is_searching() const { return d_state == state::searching; }
    //! No later report() starts before this sample.
    std::int64_t horizon() const;

private:
    enum class state : std::uint8_t { searching, plain_header, coded_header, tracking };

    std::int64_t needed_end() const;
    event search();
    event try_plain_header();
    event try_coded_header();
    event open_packet(const packet_header& header);
    channel_survey measure_opening(const markers& known);
    void report_pairs(const channel_survey& channel);
    event follow_burst(const burst_rails& burst);
    void write_burst(const pilot_tracker::stretch& stretch, const burst_rails& burst);

    const packet_layout& d_layout;
    const marker_plan& d_plan;
    sample_history d_history;
    level_meter d_meter;
    tone_canceller d_canceller;
    std::int64_t d_cleaned = 0; //!< samples that have passed it
    preamble_detector d_detector;
    phase_smoother d_smoother;

    state d_state = state::searching;
    std::int64_t d_cursor = 0; //!< where the search goes on
    beacon_hit d_hit{};
    scaled_packet d_packet; //!< from that hit on
    channel_probe d_lock{}; //!< on that hit
    std::optional<packet_header> d_header;

    packet_report d_report;
    std::unique_ptr<pilot_tracker> d_tracker;
    float d_noise_power = 0.0F;
    float d_gain = 1.0F; //!< restores the modem's scale
    int d_bursts_done = 0;
    burst_channel d_channel{};
};

} // namespace gr::uwbstc
