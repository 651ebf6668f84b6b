// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/regrouping_block.h"
#include "support/checks.h"

#include <gnuradio/uwbstc/burst_deframer.h>
#include <gnuradio/uwbstc/burst_tag.h>

namespace gr::uwbstc
{
namespace
{

class burst_deframer_impl final : public regrouping_block<burst_deframer, int, int>
{
public:
    burst_deframer_impl() : gr::block("burst_deframer", ports<int>(), ports<int>()) {}

private:
    void take(int symbol) override
    {
        const int index = d_position++ - d_layout.training;
        if (index >= d_layout.data) {
            refuse(
                "a symbol lies outside any burst: each burst needs the 'burst' tag that "
                "burst_framer writes");
        }
        if (index >= 0 && index < d_layout.valid) {
            emit(&symbol, 1);
        }
    }

    void take_tag(const gr::tag_t& tag) override
    {
        if (pmt::eq(tag.key, burst_tag::key())) {
            d_layout = burst_tag::from_pmt(tag.value);
            d_position = 0;
        } else {
            emit_tag(tag);
        }
    }

    void clear() override
    {
        d_layout = {};
        d_position = 0;
    }

    burst_tag d_layout;
    int d_position = 0; //!< in the current burst
};

} // namespace

burst_deframer::sptr burst_deframer::make()
{
    return gnuradio::make_block_sptr<burst_deframer_impl>();
}

} // namespace gr::uwbstc
