// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio/half_combiner.h"
#include "radio_blocks/synchronised.h"

#include <gnuradio/uwbstc/relay_combiner.h>

namespace gr::uwbstc
{
namespace
{

class relay_combiner_impl final : public synchronised<relay_combiner>
{
public:
    relay_combiner_impl(const packet_layout::pointer& layout, int antennas)
        : gr::block(
              "relay_combiner", ports<gr_complex>(antennas), decision_ports(*layout, 2)),
          synchronised(layout, antennas),
          d_rails(antennas, layout->burst_samples())
    {
        widen_input();
    }

    void forecast(int /*room*/, gr_vector_int& required) override
    {
        std::fill(required.begin(), required.end(), pending() > 0 ? 0 : 1);
    }

    int general_work(int room,
                     gr_vector_int& available,
                     gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        const int written = std::min(room, pending());
        if (written > 0) {
            write(outputs, written);
        }
        follow(
            inputs,
            *std::min_element(available.begin(), available.end()),
            [this] { return pending() == 0; },
            [this] { step(); });
        return written;
    }

private:
    void restart() override
    {
        synchronised::restart();
        d_combiner = std::make_unique<half_combiner>(*d_layout);
        d_symbols.clear();
        d_next = 0;
    }

    int pending() const { return static_cast<int>(d_symbols.size()) - d_next; }

    void write(const gr_vector_void_star& outputs, int symbols)
    {
        if (d_next == 0) {
            add_item_tag(0, nitems_written(0), packet_key(), d_fields);
        }
        const int bits = d_layout->soft_bits();
        std::copy_n(&d_symbols[d_next], symbols, static_cast<int*>(outputs[0]));
        std::copy_n(
            &d_soft[d_next * bits], symbols * bits, static_cast<float*>(outputs[1]));
        d_next += symbols;
    }

    void step()
    {
        const event result = d_sync->step(d_rails.view().rails);
        const packet_report& half = d_sync->report();
        if (result == event::packet) {
            if (d_combiner->is_open() && !d_combiner->continues(half.header)) {
                decide();
            }
            d_combiner->open_half(half);
        } else if (result == event::burst) {
            d_combiner->add(d_sync->bursts_done() - 1, d_rails.view(), d_sync->channel());
            d_clock_offset = half.clock_offset;
        }
        if (!d_sync->is_searching()) {
            return;
        }
        if (!d_combiner->is_open()) {
            count(result, half);
            report_status(result, half);
        } else if (d_combiner->is_over(d_sync->horizon())) {
            decide();
        }
    }

    void decide()
    {
        d_combiner->decide(needs_llrs(d_combiner->report().header), d_symbols, d_soft);
        d_next = 0;
        packet_report report = d_combiner->report();
        report.clock_offset = std::exchange(d_clock_offset, NAN);
        d_fields = describe(report);
        count(event::packet, report);
        report_status(event::burst, report);
    }

    own_rails d_rails;
    std::unique_ptr<half_combiner> d_combiner;
    double d_clock_offset = NAN;
    // Of the packet that is being written.
    pmt::pmt_t d_fields;
    std::vector<int> d_symbols;
    std::vector<float> d_soft;
    int d_next = 0;
};

} // namespace

relay_combiner::sptr relay_combiner::make(const packet_format::sptr& format, int antennas)
{
    checked_count("receive antennas of a radio", antennas, 1, most_sdr_antennas);
    const packet_layout::pointer layout = packet_layout::of(format);
    layout->require_relays();
    return gnuradio::make_block_sptr<relay_combiner_impl>(layout, antennas);
}

} // namespace gr::uwbstc
