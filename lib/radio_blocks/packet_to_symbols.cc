// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/ports.h"
#include "radio_blocks/packet_tag.h"
#include "support/checks.h"

#include <gnuradio/uwbstc/packet_to_symbols.h>

#include <atomic>

namespace gr::uwbstc
{
namespace
{

class packet_to_symbols_impl final : public packet_to_symbols
{
public:
    explicit packet_to_symbols_impl(packet_layout::pointer layout)
        : gr::sync_block("packet_to_symbols", ports<int>(0), ports<int>()),
          d_layout(std::move(layout))
    {
        // Without a handler PDUs stay queued, where their sender can see the backlog.
        message_port_register_in(pdu_port());
    }

    std::uint64_t packets() const override { return d_packets; }
    std::uint64_t rejected() const override { return d_rejected; }

    bool start() override
    {
        // The buffers are empty now, even after unlock(): half a packet is of no use.
        d_next = d_symbols.size();
        return true;
    }

    int work(int room,
             gr_vector_const_void_star& /*inputs*/,
             gr_vector_void_star& outputs) override
    {
        while (d_next == d_symbols.size()) {
            const pmt::pmt_t message = delete_head_nowait(pdu_port());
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
        send_options::from_pmt(
            pmt::car(pdu)); // A fault found later would end the stream.
        const packet_header header = d_layout->header(
            static_cast<int>(length), static_cast<std::uint32_t>(d_packets));
        add_item_tag(
            0, nitems_written(0), packet_key(), with_header(pmt::car(pdu), header));
        d_symbols =
            d_layout->payload().encode(header, pmt::u8vector_elements(pmt::cdr(pdu)));
        d_next = 0;
        ++d_packets;
    }

    const packet_layout::pointer d_layout;
    std::vector<int> d_symbols;
    std::size_t d_next = 0;
    std::atomic<std::uint64_t> d_packets{};
    std::atomic<std::uint64_t> d_rejected{};
};

} // namespace

packet_to_symbols::sptr packet_to_symbols::make(const packet_format::sptr& format)
{
    return gnuradio::make_block_sptr<packet_to_symbols_impl>(packet_layout::of(format));
}

} // namespace gr::uwbstc
