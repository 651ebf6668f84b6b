// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio_blocks/packet_tag.h"

#include "blocks/tag_fields.h"

#include <cmath>

namespace gr::uwbstc
{

pmt::pmt_t packet_key()
{
    static const pmt::pmt_t key = pmt::mp("packet");
    return key;
}

pmt::pmt_t pdu_port()
{
    static const pmt::pmt_t port = pmt::mp("pdus");
    return port;
}

gr::io_signature::sptr decision_ports(const packet_layout& layout, int least)
{
    const int soft_size = layout.soft_bits() * static_cast<int>(sizeof(float));
    return gr::io_signature::makev(least, 2, { sizeof(int), soft_size });
}

pmt::pmt_t with_header(const pmt::pmt_t& fields, const packet_header& header)
{
    pmt::pmt_t result = fields;
    result = pmt::dict_add(result, pmt::mp("version"), pmt::from_long(header.version));
    result =
        pmt::dict_add(result, pmt::mp("sequence"), pmt::from_uint64(header.sequence));
    return pmt::dict_add(result, pmt::mp("length"), pmt::from_long(header.length));
}

packet_header header_in(const pmt::pmt_t& fields, const packet_layout& layout)
{
    const int length = tag_count("packet", fields, "length");
    const pmt::pmt_t sequence = tag_field("packet", fields, "sequence", pmt::is_uint64);
    packet_header header =
        layout.header(checked_count("length", length, 0, packet_format::max_payload),
                      static_cast<std::uint32_t>(pmt::to_uint64(sequence)));
    if (pmt::dict_has_key(fields, pmt::mp("version"))) {
        header.version = checked_count("version",
                                       tag_count("packet", fields, "version"),
                                       layout.first_version(),
                                       layout.first_version() + 1);
    }
    return header;
}

std::optional<device_time> device_time::from_pmt(const pmt::pmt_t& value)
{
    if (!pmt::is_tuple(value) || pmt::length(value) != 2) {
        return std::nullopt;
    }
    const pmt::pmt_t seconds = pmt::tuple_ref(value, 0);
    const pmt::pmt_t fraction = pmt::tuple_ref(value, 1);
    const bool is_whole = pmt::is_uint64(seconds) ||
                          (pmt::is_integer(seconds) && pmt::to_long(seconds) >= 0);
    const bool is_fraction = pmt::is_real(fraction) && pmt::to_double(fraction) >= 0 &&
                             pmt::to_double(fraction) <= 1;
    if (!is_whole || !is_fraction) {
        return std::nullopt;
    }
    return device_time{ pmt::to_uint64(seconds), pmt::to_double(fraction) };
}

pmt::pmt_t device_time::to_pmt() const
{
    return pmt::make_tuple(pmt::from_uint64(seconds), pmt::from_double(fraction));
}

device_time device_time::later(double by_seconds) const
{
    const double whole = std::floor(fraction + by_seconds);
    return { seconds + static_cast<std::uint64_t>(whole), fraction + by_seconds - whole };
}

send_options send_options::from_pmt(const pmt::pmt_t& fields)
{
    const pmt::pmt_t padding =
        pmt::dict_ref(fields, pmt::mp("padding"), pmt::from_long(0));
    if (!pmt::is_integer(padding) || pmt::to_long(padding) < 0 ||
        pmt::to_long(padding) > packet_format::max_padding) {
        refuse("'padding' is {:.80}, but must be a whole number from 0 to {}",
               pmt::write_string(padding),
               packet_format::max_padding);
    }
    const pmt::pmt_t time = pmt::dict_ref(fields, pmt::mp("tx_time"), pmt::PMT_NIL);
    const send_options options{ static_cast<int>(pmt::to_long(padding)),
                                device_time::from_pmt(time) };
    if (!options.time && !pmt::is_null(time)) {
        refuse("'tx_time' is {:.80}, but must be a tuple of whole seconds and a fraction",
               pmt::write_string(time));
    }
    return options;
}

} // namespace gr::uwbstc
