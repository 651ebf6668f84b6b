// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio/relay_forwarder.h"
#include "radio_blocks/synchronised.h"

#include <gnuradio/uwbstc/sdr_relay.h>

#include <deque>

namespace gr::uwbstc
{
namespace
{

// A sink takes a burst only as it goes out. This holds a whole one, so that the relay
// goes on listening.
constexpr int timed_buffer = 1 << 22;
// The destination learns the phase between source and relay once a burst.
constexpr double harmless_turns_per_burst = 0.25;
// One weak packet may give a wrong offset.
constexpr int packets_before_warning = 3;

class sdr_relay_impl final : public synchronised<sdr_relay>
{
public:
    sdr_relay_impl(const packet_layout::pointer& layout,
                   int index,
                   bool is_timed,
                   int advance)
        : gr::block("sdr_relay", ports<gr_complex>(), ports<gr_complex>()),
          synchronised(layout, 1),
          d_is_timed(is_timed),
          d_advance(checked_count("advance", advance, -max_advance, max_advance)),
          d_rails(1, layout->burst_samples()),
          d_forwarder(*layout, index)
    {
        if (is_timed) {
            reserve_output(*this, timed_buffer);
            widen_input();
        }
    }

    std::uint64_t forwarded() const override { return d_forwarded; }
    double booked_until() const override { return d_booked_until; }

    void forecast(int /*room*/, gr_vector_int& required) override
    {
        required[0] = d_is_timed && !d_waiting.empty() ? 0 : 1;
    }

    int general_work(int room,
                     gr_vector_int& available,
                     gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        auto* out = static_cast<gr_complex*>(outputs[0]);
        const auto listen = [this] { step(); };
        if (!d_is_timed) {
            const int taken =
                follow(inputs, std::min(room, available[0]), [] { return true; }, listen);
            write_stream(out, taken);
            return taken;
        }
        const int written = d_waiting.empty() ? 0 : write_burst(out, room);
        follow(inputs, available[0], [this] { return d_waiting.empty(); }, listen);
        return written;
    }

private:
    void restart() override
    {
        synchronised::restart();
        d_waiting.clear();
        d_next = 0;
        d_is_listening = false;
    }

    void step()
    {
        const event result = d_sync->step(d_rails.view().rails);
        const packet_report& half = d_sync->report();
        if (result == event::packet) {
            d_is_listening = d_forwarder.is_for_us(half.header);
        }
        if (d_is_listening || result == event::foreign_packet) {
            count(result, half);
        }
        if (d_is_listening && result == event::packet) {
            d_forwarder.open(half);
            check_carrier(half.frequency_offset);
        }
        if (d_is_listening && result == event::burst) {
            if (auto sent = d_forwarder.add(d_rails.view(), d_sync->channel())) {
                sent->start -= d_advance;
                d_time = time_of(sent->start);
                d_waiting.push_back(std::move(*sent));
            }
        }
    }

    void check_carrier(double offset)
    {
        const double harmless =
            harmless_turns_per_burst * d_layout->sample_rate() / d_layout->burst_period();
        d_packets_off = std::abs(offset) > harmless ? d_packets_off + 1 : 0;
        if (d_packets_off == packets_before_warning &&
            !std::exchange(d_has_warned, true)) {
            d_logger->warn(
                "the source's carrier is {:+.0f} Hz from the relay's, but must be "
                "within {:.0f} Hz: give both radios one reference clock",
                offset,
                harmless);
        }
    }

    int write_burst(gr_complex* out, int room)
    {
        const std::vector<gr_complex>& samples = d_waiting.front().samples;
        const auto size = static_cast<int>(samples.size());
        if (d_next == 0) {
            add_item_tag(0, nitems_written(0), pmt::mp("tx_sob"), pmt::PMT_T);
            add_item_tag(0, nitems_written(0), pmt::mp("tx_time"), d_time.to_pmt());
            d_booked_until = static_cast<double>(d_time.seconds) + d_time.fraction +
                             size / d_layout->sample_rate();
        }
        const int written = std::min(room, size - d_next);
        std::copy_n(&samples[d_next], written, out);
        d_next += written;
        if (d_next == size) {
            add_item_tag(
                0, nitems_written(0) + written - 1, pmt::mp("tx_eob"), pmt::PMT_T);
            finish_transmission();
        }
        return written;
    }

    void write_stream(gr_complex* out, int size)
    {
        std::fill_n(out, size, 0.0F);
        const auto first = static_cast<std::int64_t>(nitems_written(0));
        while (!d_waiting.empty()) {
            const auto& [start, samples] = d_waiting.front();
            const std::int64_t end = start + static_cast<std::int64_t>(samples.size());
            if (first <= start && start < first + size) {
                // A baseband_channel draws new responses here.
                add_item_tag(0, start, pmt::mp("tx_sob"), pmt::PMT_T);
            }
            for (auto at = std::max(first, start); at < std::min(first + size, end);
                 ++at) {
                out[at - first] = samples[at - start];
            }
            // A stream may end in the silence that ends a half.
            if (end - packet_layout::tail_samples > first + size) {
                break;
            }
            finish_transmission();
        }
    }

    void finish_transmission()
    {
        d_waiting.pop_front();
        d_next = 0;
        ++d_forwarded;
    }

    const bool d_is_timed;
    const int d_advance;
    own_rails d_rails;
    relay_forwarder d_forwarder;
    bool d_is_listening = false;
    std::deque<relay_forwarder::transmission>
        d_waiting;      //!< at most one, if they are timed
    device_time d_time; //!< of the latest
    int d_next = 0;
    int d_packets_off = 0;
    bool d_has_warned = false;
    std::atomic<std::uint64_t> d_forwarded{};
    std::atomic<double> d_booked_until{};
};

} // namespace

sdr_relay::sptr sdr_relay::make(const code::sptr& code,
                                const waveform::sptr& waveform,
                                int index,
                                const std::string& burst_tags,
                                int advance)
{
    const packet_layout::pointer layout =
        packet_layout::of(packet_format::make(code, waveform));
    layout->require_relays();
    const bool is_timed =
        checked_choice("burst_tags", burst_tags, { "uhd", "none" }) == "uhd";
    return gnuradio::make_block_sptr<sdr_relay_impl>(layout, index, is_timed, advance);
}

} // namespace gr::uwbstc
