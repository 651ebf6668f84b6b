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
constexpr double longest_lead = 10;
//! Seconds of delay, beyond the lead, that are worth a warning.
constexpr double noticeable_delay = 0.5;
//! A line for each PDU would slow the block further.
constexpr double log_period = 1;
constexpr const char* more_air = "send fewer or shorter PDUs, or raise the sample rate";

double host_time()
{
    const auto elapsed = std::chrono::steady_clock::now().time_since_epoch();
    return std::chrono::duration<double>(elapsed).count();
}

class packet_to_symbols_impl final : public packet_to_symbols
{
public:
    packet_to_symbols_impl(packet_layout::pointer layout,
                           int queue,
                           radio_clock clock,
                           int padding,
                           double lead,
                           double max_delay)
        : gr::sync_block("packet_to_symbols", ports<int>(0), ports<int>()),
          d_layout(std::move(layout)),
          d_most_queued(checked_count("queue", queue, 1, longest_queue)),
          d_clock(std::move(clock)),
          d_padding(checked_count("padding", padding, 0, packet_format::max_padding)),
          d_max_delay(max_delay),
          d_timetable(d_clock ? lead : 0.0)
    {
        if (std::isnan(lead) || lead <= 0 || lead > longest_lead) {
            refuse("lead must be above 0 and at most {} s, not {}", longest_lead, lead);
        }
        if (std::isnan(max_delay) || (max_delay != 0 && max_delay < d_timetable.lead())) {
            refuse("max_delay must be 0 for no limit, or {}, not {}",
                   d_clock ? fmt::format("at least the lead of {} s", lead) : "above 0",
                   max_delay);
        }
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
    void watch(const preamble_inserter::sptr& inserter) override
    {
        d_inserter = inserter;
    }

    double booked_until() const override
    {
        return d_clock ? d_timetable.booked_until() : 0.0;
    }

    std::uint64_t queued() override
    {
        // In this order, so that messages that move on meanwhile are not missed.
        const std::uint64_t unseen = nmsgs(pdu_port());
        return unseen + d_queued;
    }

    double delay() const override
    {
        const double booked = keeps_time() ? d_timetable.wait(now()) : 0.0;
        const double in_modem =
            d_inserter ? seconds(d_taken_samples - d_inserter->samples()) : 0.0;
        return std::max(booked, in_modem) + d_queued_seconds;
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
        d_taken_samples = 0;
        keep_reserved_output(*this);
        return true;
    }

    int work(int room,
             gr_vector_const_void_star& /*inputs*/,
             gr_vector_void_star& outputs) override
    {
        log_drops_now_and_then();
        while (d_next == d_symbols.size()) {
            if (!d_queue.empty()) {
                take(dequeue());
            } else if (const pmt::pmt_t message = delete_head_nowait(pdu_port())) {
                // It came since the handlers ran, and before the order to finish.
                admit(message);
            } else {
                return 0;
            }
        }
        const std::size_t count = std::min<std::size_t>(room, d_symbols.size() - d_next);
        std::copy_n(&d_symbols[d_next], count, static_cast<int*>(outputs[0]));
        d_next += count;
        return static_cast<int>(count);
    }

private:
    struct queued_packet {
        pmt::pmt_t pdu;
        std::int64_t samples; //!< with its padding
        bool has_time;
    };

    bool is_bounded() const { return d_max_delay > 0 && std::isfinite(d_max_delay); }

    //! A driver's queue cannot be seen, but no radio is faster than its sample rate. So
    //! a bound without a clock books the air by the host's time.
    bool keeps_time() const { return d_clock || is_bounded(); }
    double now() const { return d_clock ? d_clock() : host_time(); }

    double seconds(std::int64_t samples) const
    {
        return static_cast<double>(samples) / d_layout->sample_rate();
    }

    double air_time(const queued_packet& packet) const
    {
        const double duration = seconds(packet.samples);
        return duration + (keeps_time() ? timetable::guard(duration) : 0.0);
    }

    void admit(const pmt::pmt_t& message)
    {
        // The user's clock can be at fault too.
        unless_faulty([&] {
            if (d_max_delay == 0) {
                warn_of_growing_delay();
            }
            if (d_queue.size() >= d_most_queued) {
                drop(d_found_it_full);
            } else if (is_bounded() && delay() > d_max_delay) {
                drop(d_would_be_late);
            } else {
                enqueue(checked(message));
            }
        });
    }

    //! Refuses faulty metadata too, which would end the stream if it were found later.
    queued_packet checked(const pmt::pmt_t& pdu) const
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
        const send_options options = send_options::from_pmt(pmt::car(pdu));
        return { pdu,
                 d_layout->packet_samples(static_cast<int>(length)) + d_padding +
                     options.padding,
                 options.time.has_value() };
    }

    template <class Step>
    void unless_faulty(const Step& step)
    {
        try {
            step();
        } catch (const std::logic_error& fault) {
            ++d_rejected;
            d_logger->error("dropping a message: {:s}", fault.what());
        }
    }

    void enqueue(const queued_packet& packet)
    {
        d_queue.push_back(packet);
        ++d_queued;
        d_queued_seconds = d_queued_seconds + air_time(packet);
    }

    queued_packet dequeue()
    {
        queued_packet packet = std::move(d_queue.front());
        d_queue.pop_front();
        --d_queued;
        d_queued_seconds = d_queue.empty() ? 0.0 : d_queued_seconds - air_time(packet);
        return packet;
    }

    void take(const queued_packet& packet)
    {
        unless_faulty([&] {
            const pmt::pmt_t metadata = timed(packet);
            d_taken_samples += packet.samples;
            encode(metadata, pmt::cdr(packet.pdu));
        });
    }

    pmt::pmt_t timed(const queued_packet& packet)
    {
        pmt::pmt_t metadata = pmt::car(packet.pdu);
        if (!keeps_time() || (d_clock && packet.has_time)) {
            return metadata;
        }
        const device_time start = d_timetable.book(now(), seconds(packet.samples));
        return d_clock ? pmt::dict_add(metadata, pmt::mp("tx_time"), start.to_pmt())
                       : metadata;
    }

    void encode(const pmt::pmt_t& metadata, const pmt::pmt_t& bytes)
    {
        const packet_header header = d_layout->header(
            static_cast<int>(pmt::length(bytes)), static_cast<std::uint32_t>(d_packets));
        add_item_tag(0, nitems_written(0), packet_key(), with_header(metadata, header));
        d_symbols = d_layout->payload().encode(header, pmt::u8vector_elements(bytes));
        d_next = 0;
        ++d_packets;
    }

    void drop(std::uint64_t& cause)
    {
        ++cause;
        ++d_dropped;
        log_drops_now_and_then();
    }

    void log_drops_now_and_then()
    {
        if (d_found_it_full + d_would_be_late > 0 && host_time() >= d_next_log) {
            log_drops();
        }
    }

    void log_drops()
    {
        const auto report = [this](std::uint64_t& count, const std::string& cause) {
            if (count > 0) {
                d_logger->warn("{:s}: dropped {:d} more, {:d} in all; {:s}",
                               cause,
                               std::exchange(count, 0),
                               d_dropped.load(),
                               more_air);
                d_next_log = host_time() + log_period;
            }
        };
        report(d_found_it_full,
               fmt::format("the queue of {} PDUs is full", d_most_queued));
        report(d_would_be_late,
               fmt::format("the delay is at its max_delay of {} s", d_max_delay));
    }

    //! Silent for PDUs that come all at once, and then each time the delay has doubled.
    void warn_of_growing_delay()
    {
        const double time = host_time();
        if (d_next_check && time < *d_next_check) {
            return;
        }
        const bool is_first = !d_next_check;
        d_next_check = time + log_period;
        const double backlog = is_first ? 0.0 : delay() - d_timetable.lead();
        if (backlog <= noticeable_delay) {
            d_warned_of = 0.0;
        } else if (backlog > 2 * d_warned_of) {
            d_warned_of = backlog;
            d_logger->warn("packets wait {:.1f} s for the air: {:s}, or set max_delay to "
                           "drop the excess",
                           backlog + d_timetable.lead(),
                           more_air);
        }
    }

    const packet_layout::pointer d_layout;
    const std::size_t d_most_queued;
    const radio_clock d_clock;
    const int d_padding;
    const double d_max_delay;
    timetable d_timetable;
    preamble_inserter::sptr d_inserter;
    std::deque<queued_packet> d_queue;
    std::vector<int> d_symbols;
    std::size_t d_next = 0;

    std::uint64_t d_found_it_full = 0; //!< drops that are yet to be logged
    std::uint64_t d_would_be_late = 0; //!< the same
    double d_next_log = 0.0;
    std::optional<double> d_next_check;
    double d_warned_of = 0.0;

    std::atomic<std::uint64_t> d_packets{};
    std::atomic<std::uint64_t> d_rejected{};
    std::atomic<std::uint64_t> d_dropped{};
    std::atomic<std::uint64_t> d_queued{};
    std::atomic<double> d_queued_seconds{};
    std::atomic<std::int64_t> d_taken_samples{};
};

} // namespace

packet_to_symbols::sptr packet_to_symbols::make(const packet_format::sptr& format,
                                                int queue,
                                                const radio_clock& clock,
                                                int padding,
                                                double lead,
                                                double max_delay)
{
    return gnuradio::make_block_sptr<packet_to_symbols_impl>(
        packet_layout::of(format), queue, clock, padding, lead, max_delay);
}

} // namespace gr::uwbstc
