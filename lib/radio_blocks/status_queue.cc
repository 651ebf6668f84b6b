// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio_blocks/status_queue.h"

#include "blocks/tag_fields.h"
#include "blocks/tagged_receiver.h"

namespace gr::uwbstc
{

bool status_queue::has_reader() const { return has_status_reader(d_owner); }

void status_queue::add(const packet_report& report, outcome result)
{
    const std::lock_guard lock(d_mutex);
    d_waiting.push_back({ report, result, {} });
    publish_decided();
}

void status_queue::decide(bool is_intact, const std::vector<float>& llrs)
{
    const std::lock_guard lock(d_mutex);
    if (!d_waiting.empty()) {
        d_waiting.front().result = is_intact ? outcome::intact : outcome::crc_error;
        if (has_reader()) {
            d_waiting.front().llrs = llrs;
        }
        publish_decided();
    }
}

void status_queue::drop_undecided()
{
    const std::lock_guard lock(d_mutex);
    while (!d_waiting.empty()) {
        d_waiting.pop_front();
        publish_decided();
    }
}

void status_queue::publish_decided()
{
    for (; !d_waiting.empty() && d_waiting.front().result != outcome::undecided;
         d_waiting.pop_front()) {
        count(d_waiting.front());
        if (has_reader()) {
            d_owner.message_port_pub(status_port(), describe(d_waiting.front()));
        }
    }
}

void status_queue::count(const entry& packet)
{
    if (packet.result == outcome::no_signal) {
        return;
    }
    ++d_counts[static_cast<std::size_t>(packet.result)];
    d_bad_headers_since += packet.result == outcome::bad_header;
    if (packet.result == outcome::bad_header || packet.result == outcome::foreign) {
        return;
    }
    // A transmitter that starts anew counts from 0.
    const std::int64_t sequence = packet.report.header.sequence;
    const std::int64_t before = d_sequence.value_or(sequence);
    const std::int64_t gap = sequence < before ? sequence : sequence - 1 - before;
    d_lost += std::max<std::int64_t>(gap - std::exchange(d_bad_headers_since, 0), 0);
    d_sequence = sequence;
}

pmt::pmt_t status_queue::describe(const entry& packet) const
{
    const packet_report& report = packet.report;
    const pulse_responses& pairs = report.responses;
    const bool is_locked = pairs.size() > 0;
    const pmt::pmt_t responses = pmt::make_vector(pairs.cols(), pmt::PMT_NIL);
    for (int pair = 0; pair < pairs.cols(); ++pair) {
        pmt::vector_set(
            responses, pair, pmt::init_c32vector(pairs.rows(), pairs.col(pair).data()));
    }
    const auto count = [this](outcome result) {
        return pmt::from_uint64(d_counts[static_cast<std::size_t>(result)]);
    };
    return dict_of({
        { "locked", pmt::from_bool(is_locked) },
        { "sample", pmt::from_uint64(std::max<std::int64_t>(report.start, 0)) },
        { "ebn0_db",
          pmt::from_double(is_locked ? d_layout->ebn0_db(report.snr_db) : NAN) },
        { "responses", responses },
        { "pair_snr_db",
          pmt::init_f32vector(report.pair_snr_db.size(), report.pair_snr_db) },
        { "llrs", pmt::init_f32vector(packet.llrs.size(), packet.llrs) },
        { "sequence", pmt::from_long(is_locked ? long{ report.header.sequence } : -1) },
        { "lost_packets", pmt::from_uint64(d_lost) },
        { "clock_offset", pmt::from_double(report.clock_offset) },
        { "snr_db", pmt::from_double(report.snr_db) },
        { "frequency_offset", pmt::from_double(report.frequency_offset) },
        { "packets", count(outcome::intact) },
        { "crc_errors", count(outcome::crc_error) },
        { "broken_off", count(outcome::broken_off) },
        { "bad_headers", count(outcome::bad_header) },
        { "foreign_packets", count(outcome::foreign) },
    });
}

} // namespace gr::uwbstc
