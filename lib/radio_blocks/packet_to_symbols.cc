// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/ports.h"
#include "radio_blocks/packet_tag.h"
#include "radio_blocks/timetable.h"
#include "support/checks.h"

#include <gnuradio/uwbstc/packet_to_symbols.h>

#include <atomic>
#include <chrono>
#include <deque>

namespace gr::uwbstc
{
namespace
{

constexpr int longest_queue = 1 << 20;
constexpr double most_symbols_ahead = 1 << 22;

class packet_to_symbols_impl final : public packet_to_symbols
{
public:
    packet_to_symbols_impl(packet_layout::pointer layout,
                           int queue,
                           radio_clock clock,
                           int padding,
                           double lead)
        : gr::sync_block("packet_to_symbols", ports<int>(0), ports<int>()),
          d_layout(std::move(layout)),
          d_most_queued(checked_count("queue", queue, 1, longest_queue)),
          d_clock(std::move(clock)),
          d_padding(checked_count("padding", padding, 0, packet_format::max_padding)),
          d_timetable(lead)
    {
        // Without a handler, the scheduler would drop from a long queue, and not count.
        message_port_register_in(pdu_port());
        set_msg_handler(pdu_port(),
                        [this](const pmt::pmt_t& message) { admit(message); });
        if (d_clock) {
            // Packets follow each other without a gap only if each is taken `lead` ahead.
            const double per_second = d_layout->sample_rate() *
                                      d_layout->burst_symbols() /
                                      d_layout->burst_period();
            reserve_output(
                *this,
                static_cast<int>(std::min(4 * lead * per_second, most_symbols_ahead)));
        }
    }

    std::uint64_t packets() const override { return d_packets; }
    std::uint64_t rejected() const override { return d_rejected; }
    std::uint64_t dropped() const override { return d_dropped; }
    double booked_until() const override { return d_timetable.booked_until(); }

    std::uint64_t queued() override
    {
        // In this order, so that messages that move on meanwhile are not missed.
        const std::uint64_t unseen = nmsgs(pdu_port());
        return unseen + d_queued;
    }

    bool stop() override
    {
        log_drops();
        return true;
    }

    bool start() override
    {
        // The buffers are empty now, even after unlock(): half a packet is of no use.
        d_next = d_symbols.size();
        keep_reserved_output(*this);
        return true;
    }

    int work(int room,
             gr_vector_const_void_star& /*inputs*/,
             gr_vector_void_star& outputs) override
    {
        log_drops_now_and_then();
        while (d_next == d_symbols.size()) {
            const pmt::pmt_t message = next_message();
            if (!message) {
                return 0;
            }
            try {
                take(message);
            } catch (const std::logic_error& fault) {
                ++d_rejected;
                d_logger->error("dropping a message: {:s}", fault.what());
            }
        }
        const std::size_t count = std::min<std::size_t>(room, d_symbols.size() - d_next);
        std::copy_n(&d_symbols[d_next], count, static_cast<int*>(outputs[0]));
        d_next += count;
        return static_cast<int>(count);
    }

private:
    void admit(const pmt::pmt_t& message)
    {
        if (d_queue.size() < d_most_queued) {
            d_queue.push_back(message);
            ++d_queued;
        } else {
            ++d_dropped;
            log_drops_now_and_then();
        }
    }

    pmt::pmt_t next_message()
    {
        if (d_queue.empty()) {
            // One may have come since the handlers ran, and before the order to finish.
            return delete_head_nowait(pdu_port());
        }
        pmt::pmt_t message = std::move(d_queue.front());
        d_queue.pop_front();
        --d_queued;
        return message;
    }

    //! A line for each drop would slow the block further.
    void log_drops_now_and_then()
    {
        if (d_dropped > d_logged && std::chrono::steady_clock::now() >= d_next_log) {
            log_drops();
        }
    }

    void log_drops()
    {
        if (d_dropped > d_logged) {
            d_logger->warn(
                "the queue of {:d} PDUs is full: dropped {:d} more, {:d} in all",
                d_most_queued,
                d_dropped - d_logged,
                d_dropped.load());
            d_logged = d_dropped;
            d_next_log = std::chrono::steady_clock::now() + std::chrono::seconds(1);
        }
    }

    //! Refuses faulty metadata, which would end the stream if it were found later.
    pmt::pmt_t timed(const pmt::pmt_t& metadata, int length)
    {
        const send_options options = send_options::from_pmt(metadata);
        if (!d_clock || options.time) {
            return metadata;
        }
        const auto samples = static_cast<double>(d_layout->packet_samples(length) +
                                                 d_padding + options.padding);
        const device_time start =
            d_timetable.book(d_clock(), samples / d_layout->sample_rate());
        return pmt::dict_add(metadata, pmt::mp("tx_time"), start.to_pmt());
    }

    void take(const pmt::pmt_t& pdu)
    {
        if (!pmt::is_pair(pdu) || !pmt::is_dict(pmt::car(pdu)) ||
            !pmt::is_u8vector(pmt::cdr(pdu))) {
            refuse("it must be a PDU: a pair of a dictionary and a vector of bytes");
        }
        const std::size_t length = pmt::length(pmt::cdr(pdu));
        if (length > packet_format::max_payload) {
            refuse("it has {} bytes, but a packet holds at most {}",
                   length,
                   packet_format::max_payload);
        }
        const pmt::pmt_t metadata = timed(pmt::car(pdu), static_cast<int>(length));
        const packet_header header = d_layout->header(
            static_cast<int>(length), static_cast<std::uint32_t>(d_packets));
        add_item_tag(0, nitems_written(0), packet_key(), with_header(metadata, header));
        d_symbols =
            d_layout->payload().encode(header, pmt::u8vector_elements(pmt::cdr(pdu)));
        d_next = 0;
        ++d_packets;
    }

    const packet_layout::pointer d_layout;
    const std::size_t d_most_queued;
    const radio_clock d_clock;
    const int d_padding;
    timetable d_timetable;
    std::deque<pmt::pmt_t> d_queue;
    std::uint64_t d_logged = 0; //!< of the drops
    std::chrono::steady_clock::time_point d_next_log;
    std::vector<int> d_symbols;
    std::size_t d_next = 0;
    std::atomic<std::uint64_t> d_packets{};
    std::atomic<std::uint64_t> d_rejected{};
    std::atomic<std::uint64_t> d_dropped{};
    std::atomic<std::uint64_t> d_queued{};
};

} // namespace

packet_to_symbols::sptr packet_to_symbols::make(const packet_format::sptr& format,
                                                int queue,
                                                const radio_clock& clock,
                                                int padding,
                                                double lead)
{
    return gnuradio::make_block_sptr<packet_to_symbols_impl>(
        packet_layout::of(format), queue, clock, padding, lead);
}

} // namespace gr::uwbstc
