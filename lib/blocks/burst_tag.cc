// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/tag_fields.h"

#include <gnuradio/uwbstc/burst_tag.h>

namespace gr::uwbstc
{

pmt::pmt_t burst_tag::key()
{
    static const pmt::pmt_t symbol = pmt::mp("burst");
    return symbol;
}

pmt::pmt_t burst_tag::to_pmt() const
{
    return dict_of({ { "training", pmt::from_long(training) },
                     { "data", pmt::from_long(data) },
                     { "valid", pmt::from_long(valid) } });
}

burst_tag burst_tag::from_pmt(const pmt::pmt_t& value)
{
    const burst_tag tag{ tag_count("burst", value, "training"),
                         tag_count("burst", value, "data"),
                         tag_count("burst", value, "valid") };
    checked_count("'valid' of a 'burst' tag", tag.valid, 0, tag.data);
    return tag;
}

} // namespace gr::uwbstc
