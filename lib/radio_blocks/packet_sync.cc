// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/guarded.h"
#include "blocks/ports.h"
#include "blocks/tag_fields.h"
#include "radio/synchroniser.h"
#include "radio_blocks/packet_tag.h"
#include "radio_blocks/status_queue.h"

#include <gnuradio/uwbstc/burst_tag.h>
#include <gnuradio/uwbstc/packet_sync.h>

#include <atomic>
#include <map>
#include <mutex>

namespace gr::uwbstc
{
namespace
{

constexpr int input_buffer = 1 << 16;
// Without a packet, a status comes after the samples of so many seconds.
constexpr double idle_status_seconds = 0.1;

class packet_sync_impl final : public restartable<packet_sync>
{
public:
    packet_sync_impl(packet_layout::pointer layout, int antennas)
        : gr::block(
              "packet_sync", ports<gr_complex>(antennas), ports<float>(2 * antennas)),
          d_layout(std::move(layout)),
          d_antennas(antennas),
          d_burst_tag(burst_tag{ d_layout->training_symbols(),
                                 d_layout->burst_symbols(),
                                 d_layout->burst_symbols() }
                          .to_pmt()),
          d_plain_burst_tag(pmt::dict_add(d_burst_tag, pmt::mp("soft"), pmt::PMT_F))
    {
        set_tag_propagation_policy(TPP_DONT);
        set_output_multiple(d_layout->burst_samples());
        reserve_output(*this, stream_buffer(output_multiple()));
        // This is how a block asks for larger input buffers. With the usual ones, a radio
        // overflows after a fraction of a millisecond.
        set_relative_rate(1, std::max(input_buffer / 2 / output_multiple(), 1));
    }

    std::uint64_t packets() const override { return d_packets; }
    std::uint64_t broken_off() const override { return d_broken_off; }
    std::uint64_t bad_headers() const override { return d_bad_headers; }
    std::uint64_t foreign_packets() const override { return d_foreign_packets; }
    double snr_db() const override { return d_snr_db; }
    double frequency_offset() const override { return d_frequency_offset; }

    air_observations observations() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_observations;
    }

    void report_to(const symbols_to_packet::sptr& sink) override
    {
        if (!sink) {
            refuse("the sink is missing, but must be a symbols_to_packet block");
        }
        d_status = { sink, &status_queue::of(*sink) };
    }

    void forecast(int /*room*/, gr_vector_int& required) override
    {
        std::fill(required.begin(), required.end(), 1);
    }

    // Samples go in only as the next step wants them, and only while there is room for a
    // burst. So no burst is ever left waiting inside for more input to come.
    int general_work(int room,
                     gr_vector_int& available,
                     gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        const int offered = *std::min_element(available.begin(), available.end());
        int taken = 0;
        int written = 0;
        while (written + output_multiple() <= room) {
            if (d_sync->wanted() == 0) {
                written += step(outputs, written);
                continue;
            }
            const int count = std::min(d_sync->wanted(), offered - taken);
            if (count == 0) {
                break;
            }
            read_times(taken, count);
            const auto samples = advanced<const gr_complex>(inputs, taken);
            d_sync->push(samples.data(), count);
            taken += count;
        }
        consume_each(taken);
        const std::lock_guard lock(d_mutex);
        d_observations = d_sync->observations();
        return written;
    }

private:
    template <class Item, class Pointers>
    static std::array<Item*, 2 * most_sdr_antennas> advanced(const Pointers& streams,
                                                             int by)
    {
        std::array<Item*, 2 * most_sdr_antennas> result{};
        for (std::size_t port = 0; port < streams.size(); ++port) {
            result[port] = static_cast<Item*>(streams[port]) + by;
        }
        return result;
    }

    void restart() override
    {
        d_sync = std::make_unique<synchroniser>(*d_layout, d_antennas);
        d_times = { { 0, device_time{} } };
        d_reported = 0;
        if (d_status) {
            d_status->drop_undecided();
        }
    }

    //! Reports what a step has ended: a packet, or a stretch without one.
    void report_status(synchroniser::event result)
    {
        using event = synchroniser::event;
        using outcome = status_queue::outcome;
        const std::int64_t searched = d_sync->horizon();
        if (result != event::none) {
            d_status->add(d_sync->report(),
                          result == event::burst         ? outcome::undecided
                          : result == event::lost_packet ? outcome::broken_off
                          : result == event::bad_header  ? outcome::bad_header
                                                         : outcome::foreign);
            d_reported = searched;
        } else if (static_cast<double>(searched - d_reported) >=
                   idle_status_seconds * d_layout->sample_rate()) {
            packet_report nothing;
            nothing.start = d_reported = searched;
            d_status->add(nothing, outcome::no_signal);
        }
    }

    //! Returns the samples that it wrote to each output.
    int step(const gr_vector_void_star& outputs, int at)
    {
        using event = synchroniser::event;
        const event result = d_sync->step(advanced<float>(outputs, at).data());
        d_broken_off += result == event::lost_packet;
        d_bad_headers += result == event::bad_header;
        d_foreign_packets += result == event::foreign_packet;
        if (d_status && d_sync->is_searching()) {
            report_status(result);
        }
        if (result == event::packet) {
            d_snr_db = d_sync->report().snr_db;
            d_frequency_offset = d_sync->report().frequency_offset;
            ++d_packets;
            d_fields = describe(d_sync->report());
        }
        if (result != event::burst) {
            return 0;
        }
        const std::uint64_t start = nitems_written(0) + at;
        add_item_tag(0,
                     start,
                     burst_tag::key(),
                     d_sync->report().header.is_coded() ? d_burst_tag
                                                        : d_plain_burst_tag);
        if (d_sync->bursts_done() == 1) {
            add_item_tag(0, start, packet_key(), d_fields);
        }
        return output_multiple();
    }

    void read_times(int from, int count)
    {
        static const pmt::pmt_t key = pmt::mp("rx_time");
        get_tags_in_window(d_tags, 0, from, from + count, key);
        for (const gr::tag_t& tag : d_tags) {
            if (const auto time = device_time::from_pmt(tag.value)) {
                d_times[static_cast<std::int64_t>(tag.offset)] = *time;
            }
        }
        d_times.erase(d_times.begin(), time_at(d_sync->horizon()));
    }

    //! The latest time tag at or before a sample.
    std::map<std::int64_t, device_time>::iterator time_at(std::int64_t sample)
    {
        return std::prev(d_times.upper_bound(std::max(sample, d_times.begin()->first)));
    }

    pmt::pmt_t describe(const packet_report& report)
    {
        const std::int64_t start = std::max(report.start, d_times.begin()->first);
        const auto& [tagged, time] = *time_at(start);
        return with_header(
            dict_of({
                { "snr_db", pmt::from_double(report.snr_db) },
                { "frequency_offset", pmt::from_double(report.frequency_offset) },
                { "sample", pmt::from_uint64(start) },
                { "rx_time",
                  time.later((start - tagged) / d_layout->sample_rate()).to_pmt() },
            }),
            report.header);
    }

    const packet_layout::pointer d_layout;
    const int d_antennas;
    const pmt::pmt_t d_burst_tag;
    const pmt::pmt_t d_plain_burst_tag; //!< spares the decoder its soft output
    std::unique_ptr<synchroniser> d_sync;
    std::shared_ptr<status_queue> d_status; //!< keeps its block alive; may be null
    std::int64_t d_reported = 0; //!< how far the search had come at the latest status
    std::vector<gr::tag_t> d_tags;
    std::map<std::int64_t, device_time> d_times; //!< by sample; never empty
    pmt::pmt_t d_fields;                         //!< of the current packet's tag
    std::atomic<std::uint64_t> d_packets{};
    std::atomic<std::uint64_t> d_broken_off{};
    std::atomic<std::uint64_t> d_bad_headers{};
    std::atomic<std::uint64_t> d_foreign_packets{};
    std::atomic<double> d_snr_db{ NAN };
    std::atomic<double> d_frequency_offset{ NAN };
    mutable std::mutex d_mutex;
    air_observations d_observations;
};

} // namespace

packet_sync::sptr packet_sync::make(const packet_format::sptr& format, int antennas)
{
    checked_count("receive antennas of a radio", antennas, 1, most_sdr_antennas);
    return gnuradio::make_block_sptr<packet_sync_impl>(packet_layout::of(format),
                                                       antennas);
}

} // namespace gr::uwbstc
