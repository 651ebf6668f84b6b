// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/link_tags.h"

#include "support/checks.h"

#include <gnuradio/uwbstc/burst_tag.h>

#include <algorithm>

namespace gr::uwbstc
{
namespace
{

pmt::pmt_t name_of(place_of kind)
{
    static const pmt::pmt_t byte = pmt::mp("uwbstc_byte");
    static const pmt::pmt_t symbol = pmt::mp("uwbstc_symbol");
    return kind == place_of::byte ? byte : symbol;
}

} // namespace

pmt::pmt_t origin_key()
{
    static const pmt::pmt_t symbol = pmt::mp("uwbstc_origin");
    return symbol;
}

pmt::pmt_t padded_bytes_key()
{
    static const pmt::pmt_t symbol = pmt::mp("uwbstc_padded_bytes");
    return symbol;
}

pmt::pmt_t padded_symbols_key()
{
    static const pmt::pmt_t symbol = pmt::mp("uwbstc_padded_symbols");
    return symbol;
}

pmt::pmt_t found_srcid()
{
    static const pmt::pmt_t symbol = pmt::mp("burst_sync");
    return symbol;
}

gr::tag_t make_tag(pmt::pmt_t key, pmt::pmt_t value)
{
    gr::tag_t tag;
    tag.key = std::move(key);
    tag.value = std::move(value);
    return tag;
}

bool is_start(const gr::tag_t& tag)
{
    return pmt::eq(tag.key, burst_tag::key()) || pmt::eq(tag.key, origin_key());
}

int padding_in(const gr::tag_t& tag, int size)
{
    const long count = pmt::is_integer(tag.value) ? pmt::to_long(tag.value) : -1;
    if (count < 0 || count >= size) {
        refuse("a '{}' tag is {:.80}, but must be from 0 to {}: give both ends one code",
               pmt::write_string(tag.key),
               pmt::write_string(tag.value),
               size - 1);
    }
    return static_cast<int>(count);
}

void stow_place(gr::tag_t& tag, place_of kind, int place)
{
    if (place > 0) {
        tag.srcid = pmt::make_tuple(
            name_of(kind), pmt::from_long(place), tag.srcid ? tag.srcid : pmt::PMT_F);
    }
}

int take_place(gr::tag_t& tag, place_of kind, int size)
{
    const pmt::pmt_t stowed = tag.srcid;
    if (!stowed || !pmt::is_tuple(stowed) || pmt::length(stowed) != 3 ||
        !pmt::eq(pmt::tuple_ref(stowed, 0), name_of(kind)) ||
        !pmt::is_integer(pmt::tuple_ref(stowed, 1))) {
        return 0;
    }
    tag.srcid = pmt::tuple_ref(stowed, 2);
    return static_cast<int>(
        std::clamp(pmt::to_long(pmt::tuple_ref(stowed, 1)), 0L, size - 1L));
}

} // namespace gr::uwbstc
