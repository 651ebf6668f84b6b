// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "radio/synchroniser.h"

#include <gnuradio/uwbstc/symbols_to_packet.h>

#include <deque>
#include <mutex>

namespace gr::uwbstc
{

/*!
 * \brief Publishes the status of each packet, in the order of the samples.
 *
 * packet_sync measures a packet, but only symbols_to_packet learns whether it is intact,
 * later and in another thread. So a report waits for that, and later ones wait behind it.
 */
class status_queue
{
public:
    //! The first five are counted.
    enum class outcome {
        intact,
        crc_error,
        broken_off,
        bad_header,
        foreign,
        no_signal,
        undecided
    };

    //! That of the block, which must outlive its use.
    static status_queue& of(symbols_to_packet& block);

    status_queue(gr::basic_block& owner, packet_layout::pointer layout)
        : d_owner(owner), d_layout(std::move(layout))
    {
    }

    bool has_reader() const;
    void add(const packet_report& report, outcome result);
    //! Of the oldest packet that is undecided, if there is one.
    void decide(bool is_intact, const std::vector<float>& llrs);
    //! For a new stream, in which those packets will not arrive.
    void drop_undecided();

private:
    struct entry {
        packet_report report;
        outcome result;
        std::vector<float> llrs;
    };

    void publish_decided();
    void count(const entry& packet);
    pmt::pmt_t describe(const entry& packet) const;

    gr::basic_block& d_owner;
    const packet_layout::pointer d_layout;
    std::mutex d_mutex;
    std::deque<entry> d_waiting;             //!< the first is undecided
    std::array<std::uint64_t, 5> d_counts{}; //!< by outcome
    std::optional<std::uint32_t> d_sequence; //!< of the latest packet
    std::uint32_t d_bad_headers_since = 0;
    std::uint64_t d_lost = 0;
};

} // namespace gr::uwbstc
