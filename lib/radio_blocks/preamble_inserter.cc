// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/guarded.h"
#include "blocks/ports.h"
#include "radio/packet_writer.h"
#include "radio_blocks/packet_tag.h"
#include "radio_blocks/soapy_primer.h"
#include "support/checks.h"

#include <gnuradio/uwbstc/preamble_inserter.h>

#include <atomic>

namespace gr::uwbstc
{
namespace
{

class preamble_inserter_impl final : public guarded<preamble_inserter>
{
public:
    preamble_inserter_impl(packet_layout::pointer layout,
                           const std::string& tags,
                           int padding)
        : gr::block("preamble_inserter",
                    ports<float>(layout->antennas()),
                    ports<gr_complex>(layout->antennas())),
          d_layout(std::move(layout)),
          d_burst_tags(
              checked_choice("burst_tags", tags, { "uhd", "soapy", "length", "none" })),
          d_padding(checked_count("padding", padding, 0, packet_format::max_padding)),
          d_writer(packet_output::make(*d_layout))
    {
        set_tag_propagation_policy(TPP_DONT);
        set_min_noutput_items(soapy_primer::samples);
        reserve_output(*this, stream_buffer(1));
    }

    std::int64_t samples() const override { return d_samples; }

    void forecast(int /*room*/, gr_vector_int& required) override
    {
        std::fill(required.begin(), required.end(), d_writer->pending() > 0 ? 0 : 1);
    }

    int general_work(int room,
                     gr_vector_int& available,
                     gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        if (d_burst_tags == "soapy" && d_primer.write_or_wait(*this, outputs)) {
            return soapy_primer::samples;
        }
        return guard([&] {
            if (d_writer->pending() == 0) {
                fill_burst(inputs, *std::min_element(available.begin(), available.end()));
            }
            const int count = std::min(room, d_writer->pending());
            d_writer->pull(outputs, count);
            d_samples += count;
            const bool ends_packet =
                count > 0 && d_writer->pending() == 0 && d_writer->is_between_packets();
            if (ends_packet && d_burst_tags == "uhd") {
                tag_outputs(count - 1, "tx_eob", pmt::PMT_T);
            }
            return count;
        });
    }

private:
    void restart() override
    {
        d_writer->reset();
        d_primer.restart();
        d_fields = nullptr;
        d_samples = 0;
    }

    void fill_burst(const gr_vector_const_void_star& inputs, int available)
    {
        // The tag is on the first data symbol, so it comes after the burst's training.
        const int count = std::min(available, d_writer->wanted());
        get_tags_in_window(d_tags, 0, 0, count, packet_key());
        if (!d_tags.empty()) {
            d_fields = d_tags.front().value;
        }
        d_writer->push(inputs, count);
        consume_each(count);
        if (d_writer->wanted() > 0) {
            return;
        }
        if (d_writer->is_between_packets() != static_cast<bool>(d_fields)) {
            refuse(
                "each packet needs one 'packet' tag in its first burst: take the symbols "
                "from a packet_to_symbols with this format, in bursts of {} codewords",
                d_layout->burst());
        }
        if (d_fields) {
            open_packet(std::exchange(d_fields, nullptr));
        }
        d_writer->seal();
    }

    void open_packet(const pmt::pmt_t& fields)
    {
        const packet_header header = header_in(fields, *d_layout);
        const send_options options = send_options::from_pmt(fields);
        const int padding = d_padding + options.padding;
        d_writer->open(header, padding);
        if (d_burst_tags == "uhd") {
            tag_outputs(0, "tx_sob", pmt::PMT_T);
        } else if (d_burst_tags != "none") {
            const long length = d_layout->packet_samples(header) + padding;
            tag_outputs(0, "packet_len", pmt::from_long(length));
        }
        if (options.time) {
            tag_outputs(0, "tx_time", options.time->to_pmt());
        }
    }

    void tag_outputs(int ahead, const char* key, const pmt::pmt_t& value)
    {
        for (int port = 0; port < d_layout->antennas(); ++port) {
            add_item_tag(port, nitems_written(port) + ahead, pmt::mp(key), value);
        }
    }

    const packet_layout::pointer d_layout;
    const std::string d_burst_tags;
    const int d_padding;
    const std::unique_ptr<packet_output> d_writer;
    soapy_primer d_primer;
    std::atomic<std::int64_t> d_samples{};
    std::vector<gr::tag_t> d_tags;
    pmt::pmt_t d_fields; //!< of a "packet" tag in the current burst; null without one
};

} // namespace

preamble_inserter::sptr preamble_inserter::make(const packet_format::sptr& format,
                                                const std::string& burst_tags,
                                                int padding)
{
    return gnuradio::make_block_sptr<preamble_inserter_impl>(
        packet_layout::of(format), burst_tags, padding);
}

} // namespace gr::uwbstc
