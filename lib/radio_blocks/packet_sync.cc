// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio_blocks/synchronised.h"

#include <gnuradio/uwbstc/burst_tag.h>
#include <gnuradio/uwbstc/packet_sync.h>

namespace gr::uwbstc
{
namespace
{

class packet_sync_impl final : public synchronised<packet_sync>
{
public:
    packet_sync_impl(packet_layout::pointer layout, int antennas)
        : gr::block(
              "packet_sync", ports<gr_complex>(antennas), ports<float>(2 * antennas)),
          synchronised(std::move(layout), antennas),
          d_burst_tag(burst_tag{ d_layout->training_symbols(),
                                 d_layout->burst_symbols(),
                                 d_layout->burst_symbols() }
                          .to_pmt()),
          d_plain_burst_tag(pmt::dict_add(d_burst_tag, pmt::mp("soft"), pmt::PMT_F))
    {
        set_output_multiple(d_layout->burst_samples());
        reserve_output(*this, stream_buffer(output_multiple()));
        widen_input();
    }

    void forecast(int /*room*/, gr_vector_int& required) override
    {
        std::fill(required.begin(), required.end(), 1);
    }

    int general_work(int room,
                     gr_vector_int& available,
                     gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        int written = 0;
        follow(
            inputs,
            *std::min_element(available.begin(), available.end()),
            [&] { return written + output_multiple() <= room; },
            [&] { written += step(outputs, written); });
        return written;
    }

private:
    //! Returns the samples that it wrote to each output.
    int step(const gr_vector_void_star& outputs, int at)
    {
        const event result = d_sync->step(advanced<float>(outputs, at).data());
        const packet_report& report = d_sync->report();
        count(result, report);
        if (d_sync->is_searching()) {
            report_status(result, report);
        }
        if (result == event::packet) {
            d_fields = describe(report);
        }
        if (result != event::burst) {
            return 0;
        }
        const std::uint64_t start = nitems_written(0) + at;
        add_item_tag(0,
                     start,
                     burst_tag::key(),
                     needs_llrs(report.header) ? d_burst_tag : d_plain_burst_tag);
        if (d_sync->bursts_done() == 1) {
            add_item_tag(0, start, packet_key(), d_fields);
        }
        return output_multiple();
    }

    const pmt::pmt_t d_burst_tag;
    const pmt::pmt_t d_plain_burst_tag; //!< spares the decoder its soft output
    pmt::pmt_t d_fields;                //!< of the current packet's tag
};

} // namespace

packet_sync::sptr packet_sync::make(const packet_format::sptr& format, int antennas)
{
    checked_count("receive antennas of a radio", antennas, 1, most_sdr_antennas);
    packet_layout::pointer layout = packet_layout::of(format);
    if (layout->halves() > 0) {
        refuse("the code is {}, whose packets need a relay_combiner and no packet_sync",
               layout->code().name());
    }
    return gnuradio::make_block_sptr<packet_sync_impl>(std::move(layout), antennas);
}

} // namespace gr::uwbstc
