// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/guarded.h"
#include "blocks/ports.h"
#include "blocks/tagged_receiver.h"
#include "radio_blocks/packet_tag.h"
#include "radio_blocks/status_queue.h"

#include <gnuradio/uwbstc/symbols_to_packet.h>

#include <atomic>

namespace gr::uwbstc
{
namespace
{

class symbols_to_packet_impl final : public guarded<symbols_to_packet>
{
public:
    symbols_to_packet_impl(packet_layout::pointer layout, bool keep_damaged)
        : gr::sync_block("symbols_to_packet", decision_ports(*layout, 1), ports<int>(0)),
          d_layout(std::move(layout)),
          d_keep_damaged(keep_damaged),
          d_status(*this, d_layout)
    {
        message_port_register_out(pdu_port());
        message_port_register_out(status_port());
    }

    status_queue& status() { return d_status; }

    std::uint64_t packets() const override { return d_packets; }
    std::uint64_t crc_errors() const override { return d_crc_errors; }

    int work(int count,
             gr_vector_const_void_star& inputs,
             gr_vector_void_star& /*outputs*/) override
    {
        return guard([&] {
            d_layout->code().check_symbols(static_cast<const int*>(inputs[0]), count);
            get_tags_in_window(d_tags, 0, 0, count, packet_key());
            int next = 0;
            for (const gr::tag_t& tag : d_tags) {
                const int start = static_cast<int>(tag.offset - nitems_read(0));
                collect(inputs, next, start);
                open(tag.value);
                next = start;
            }
            collect(inputs, next, count);
            return count;
        });
    }

private:
    void restart() override { d_wanted = 0; }

    //! This also drops a packet that broke off, which packet_sync has counted.
    void open(const pmt::pmt_t& fields)
    {
        d_header = header_in(fields, *d_layout);
        d_metadata = pmt::dict_delete(fields, pmt::mp("length"));
        d_wanted = d_layout->payload().symbols(d_header);
        d_keeps_soft = d_header.is_coded() || d_status.has_reader();
        d_symbols.clear();
        d_soft.clear();
        d_place = 0;
    }

    void collect(const gr_vector_const_void_star& inputs, int first, int last)
    {
        const int training = d_layout->training_symbols();
        const int burst = training + d_layout->burst_symbols();
        while (first < last && d_wanted > 0) {
            const bool is_data = d_place >= training;
            const int count =
                std::min(last - first, (is_data ? burst : training) - d_place);
            if (is_data) {
                keep(inputs, first, count);
            }
            first += count;
            d_place = (d_place + count) % burst;
        }
    }

    void keep(const gr_vector_const_void_star& inputs, int first, int count)
    {
        const int* symbols = static_cast<const int*>(inputs[0]) + first;
        d_symbols.insert(d_symbols.end(), symbols, symbols + count);
        if (inputs.size() > 1 && d_keeps_soft) {
            const int bits = d_layout->payload().soft_bits();
            const float* soft = static_cast<const float*>(inputs[1]) + first * bits;
            d_soft.insert(d_soft.end(), soft, soft + count * bits);
        }
        d_wanted -= count;
        if (d_wanted == 0) {
            publish();
        }
    }

    void publish()
    {
        const auto [bytes, is_intact] =
            d_layout->payload().decode(d_header, d_symbols, d_soft);
        ++(is_intact ? d_packets : d_crc_errors);
        d_status.decide(is_intact, d_soft);
        if (d_keep_damaged) {
            d_metadata =
                pmt::dict_add(d_metadata, pmt::mp("crc_ok"), pmt::from_bool(is_intact));
            d_metadata = pmt::dict_add(d_metadata,
                                       pmt::mp("symbols"),
                                       pmt::init_s32vector(d_symbols.size(), d_symbols));
        }
        if (is_intact || d_keep_damaged) {
            message_port_pub(
                pdu_port(),
                pmt::cons(d_metadata, pmt::init_u8vector(bytes.size(), bytes)));
        }
    }

    const packet_layout::pointer d_layout;
    const bool d_keep_damaged;
    status_queue d_status;
    std::vector<gr::tag_t> d_tags;
    packet_header d_header;
    pmt::pmt_t d_metadata;
    std::vector<int> d_symbols;
    std::vector<float> d_soft;
    bool d_keeps_soft = false;
    int d_place = 0;  //!< in the current burst
    int d_wanted = 0; //!< symbols that the packet still lacks
    std::atomic<std::uint64_t> d_packets{};
    std::atomic<std::uint64_t> d_crc_errors{};
};

} // namespace

status_queue& status_queue::of(symbols_to_packet& block)
{
    return dynamic_cast<symbols_to_packet_impl&>(block).status();
}

symbols_to_packet::sptr symbols_to_packet::make(const packet_format::sptr& format,
                                                bool keep_damaged)
{
    return gnuradio::make_block_sptr<symbols_to_packet_impl>(packet_layout::of(format),
                                                             keep_damaged);
}

} // namespace gr::uwbstc
