// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/guarded.h"
#include "blocks/ports.h"
#include "radio/payload.h"
#include "radio_blocks/packet_tag.h"

#include <gnuradio/uwbstc/symbols_to_packet.h>

#include <atomic>

namespace gr::uwbstc
{
namespace
{

class symbols_to_packet_impl final : public guarded<symbols_to_packet>
{
public:
    explicit symbols_to_packet_impl(packet_layout::pointer layout)
        : gr::sync_block("symbols_to_packet", ports<int>(), ports<int>(0)),
          d_layout(std::move(layout))
    {
        message_port_register_out(pdu_port());
        d_symbols.reserve(symbols_of(packet_format::max_payload));
    }

    std::uint64_t packets() const override { return d_packets; }
    std::uint64_t crc_errors() const override { return d_crc_errors; }

    int work(int count,
             gr_vector_const_void_star& inputs,
             gr_vector_void_star& /*outputs*/) override
    {
        return guard([&] {
            const auto* symbols = static_cast<const int*>(inputs[0]);
            d_layout->code().check_symbols(symbols, count);
            get_tags_in_window(d_tags, 0, 0, count, packet_key());
            int next = 0;
            for (const gr::tag_t& tag : d_tags) {
                const int start = static_cast<int>(tag.offset - nitems_read(0));
                collect(symbols + next, start - next);
                open(tag.value);
                next = start;
            }
            collect(symbols + next, count - next);
            return count;
        });
    }

private:
    void restart() override { d_wanted = 0; }

    int symbols_of(int length) const
    {
        return d_layout->bursts(length) * d_layout->burst_symbols();
    }

    //! This also drops a packet that broke off, which packet_sync has counted.
    void open(const pmt::pmt_t& fields)
    {
        d_header = header_in(fields, *d_layout);
        d_metadata = pmt::dict_delete(fields, pmt::mp("length"));
        d_wanted = symbols_of(d_header.length);
        d_symbols.clear();
        d_place = 0;
    }

    void collect(const int* symbols, int available)
    {
        const int training = d_layout->training_symbols();
        const int burst = training + d_layout->burst_symbols();
        for (int n = 0; n < available && d_wanted > 0; ++n) {
            if (d_place >= training) {
                d_symbols.push_back(symbols[n]);
                if (--d_wanted == 0) {
                    publish();
                }
            }
            d_place = d_place + 1 == burst ? 0 : d_place + 1;
        }
    }

    void publish()
    {
        if (const auto payload = decode_payload(*d_layout, d_header, d_symbols)) {
            ++d_packets;
            message_port_pub(
                pdu_port(),
                pmt::cons(d_metadata, pmt::init_u8vector(payload->size(), *payload)));
        } else {
            ++d_crc_errors;
        }
    }

    const packet_layout::pointer d_layout;
    std::vector<gr::tag_t> d_tags;
    packet_header d_header;
    pmt::pmt_t d_metadata;
    std::vector<int> d_symbols;
    int d_place = 0;  //!< in the current burst
    int d_wanted = 0; //!< symbols that the packet still lacks
    std::atomic<std::uint64_t> d_packets{};
    std::atomic<std::uint64_t> d_crc_errors{};
};

} // namespace

symbols_to_packet::sptr symbols_to_packet::make(const packet_format::sptr& format)
{
    return gnuradio::make_block_sptr<symbols_to_packet_impl>(packet_layout::of(format));
}

} // namespace gr::uwbstc
