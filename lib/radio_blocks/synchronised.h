// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/guarded.h"
#include "blocks/tag_fields.h"
#include "radio/synchroniser.h"
#include "radio_blocks/packet_tag.h"
#include "radio_blocks/status_queue.h"

#include <atomic>
#include <map>
#include <mutex>

namespace gr::uwbstc
{

//! The first items of up to two antennas' I and Q.
template <class Item, class Pointers>
std::array<Item*, 2 * most_sdr_antennas> advanced(const Pointers& streams, int by)
{
    std::array<Item*, 2 * most_sdr_antennas> result{};
    for (std::size_t port = 0; port < streams.size(); ++port) {
        result[port] = static_cast<Item*>(streams[port]) + by;
    }
    return result;
}

//! Room for one burst, in a block whose output is not the rails.
class own_rails
{
public:
    own_rails(int antennas, int samples) : d_samples(samples, 2 * antennas)
    {
        for (int rail = 0; rail < d_samples.cols(); ++rail) {
            d_rails.push_back(&d_samples(0, rail));
        }
    }

    burst_rails view() const
    {
        return { d_rails.data(),
                 static_cast<int>(d_samples.cols()) / 2,
                 static_cast<int>(d_samples.rows()) };
    }

private:
    Eigen::MatrixXf d_samples;
    std::vector<float*> d_rails;
};

//! What the blocks share that feed a synchroniser: the radio's time, counts and status.
template <class Interface>
class synchronised : public restartable<Interface>
{
public:
    // NOLINTBEGIN(modernize-use-override): a relay declares only some of them
    std::uint64_t packets() const { return d_packets; }
    std::uint64_t broken_off() const { return d_broken_off; }
    std::uint64_t bad_headers() const { return d_bad_headers; }
    std::uint64_t foreign_packets() const { return d_foreign_packets; }
    double snr_db() const { return d_snr_db; }
    double frequency_offset() const { return d_frequency_offset; }

    air_observations observations() const
    {
        const std::lock_guard lock(d_mutex);
        return d_observations;
    }

    void report_to(const symbols_to_packet::sptr& sink)
    {
        if (!sink) {
            refuse("the sink is missing, but must be a symbols_to_packet block");
        }
        d_status = { sink, &status_queue::of(*sink) };
    }
    // NOLINTEND(modernize-use-override)

protected:
    using event = synchroniser::event;

    synchronised(packet_layout::pointer layout, int antennas)
        : d_layout(std::move(layout)), d_antennas(antennas)
    {
        this->set_tag_propagation_policy(gr::block::TPP_DONT);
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

    //! This is how a block asks for larger input buffers. With the usual ones, a radio
    //! overflows after a fraction of a millisecond.
    void widen_input()
    {
        constexpr int input_buffer = 1 << 16;
        this->set_relative_rate(1,
                                std::max(input_buffer / 2 / this->output_multiple(), 1));
    }

    //! Consumes up to `offered` samples, and returns how many. They go in only as the
    //! next step() wants them, and only while has_room(). So no burst is ever left
    //! waiting inside for more input to come.
    template <class HasRoom, class Step>
    int follow(const gr_vector_const_void_star& inputs,
               int offered,
               HasRoom has_room,
               Step step)
    {
        int taken = 0;
        while (has_room()) {
            if (d_sync->wanted() == 0) {
                step();
                continue;
            }
            const int count = std::min(d_sync->wanted(), offered - taken);
            if (count == 0) {
                break;
            }
            read_times(taken, count);
            d_sync->push(advanced<const gr_complex>(inputs, taken).data(), count);
            taken += count;
        }
        this->consume_each(taken);
        const std::lock_guard lock(d_mutex);
        d_observations = d_sync->observations();
        return taken;
    }

    void count(event result, const packet_report& report)
    {
        d_broken_off += result == event::lost_packet;
        d_bad_headers += result == event::bad_header;
        d_foreign_packets += result == event::foreign_packet;
        if (result == event::packet) {
            d_snr_db = report.snr_db;
            d_frequency_offset = report.frequency_offset;
            ++d_packets;
        }
    }

    bool needs_llrs(const packet_header& header) const
    {
        return header.is_coded() || (d_status && d_status->has_reader());
    }

    //! Reports what a step has ended: a packet, or a stretch without one.
    void report_status(event result, const packet_report& report)
    {
        using outcome = status_queue::outcome;
        // Without a packet, a status comes after the samples of so many seconds.
        constexpr double idle_seconds = 0.1;
        if (!d_status) {
            return;
        }
        const std::int64_t searched = d_sync->horizon();
        if (result != event::none) {
            d_status->add(report,
                          result == event::burst         ? outcome::undecided
                          : result == event::lost_packet ? outcome::broken_off
                          : result == event::bad_header  ? outcome::bad_header
                                                         : outcome::foreign);
            d_reported = searched;
        } else if (static_cast<double>(searched - d_reported) >=
                   idle_seconds * d_layout->sample_rate()) {
            packet_report nothing;
            nothing.start = d_reported = searched;
            d_status->add(nothing, outcome::no_signal);
        }
    }

    //! The radio's time at a sample, by the latest tag before it, or else the oldest.
    device_time time_of(std::int64_t sample) const
    {
        const auto& [tagged, time] = *tag_before(sample);
        return time.later((sample - tagged) / d_layout->sample_rate());
    }

    //! The value of the tag "packet".
    pmt::pmt_t describe(const packet_report& report) const
    {
        const std::int64_t start = std::max(report.start, d_times.begin()->first);
        return with_header(
            dict_of({
                { "snr_db", pmt::from_double(report.snr_db) },
                { "frequency_offset", pmt::from_double(report.frequency_offset) },
                { "sample", pmt::from_uint64(start) },
                { "rx_time", time_of(start).to_pmt() },
            }),
            report.header);
    }

    const packet_layout::pointer d_layout;
    const int d_antennas;
    std::unique_ptr<synchroniser> d_sync;

private:
    void read_times(int from, int count)
    {
        static const pmt::pmt_t key = pmt::mp("rx_time");
        this->get_tags_in_window(d_tags, 0, from, from + count, key);
        for (const gr::tag_t& tag : d_tags) {
            if (const auto time = device_time::from_pmt(tag.value)) {
                d_times[static_cast<std::int64_t>(tag.offset)] = *time;
            }
        }
        d_times.erase(d_times.begin(), tag_before(d_sync->horizon()));
    }

    std::map<std::int64_t, device_time>::const_iterator
    tag_before(std::int64_t sample) const
    {
        return std::prev(d_times.upper_bound(std::max(sample, d_times.begin()->first)));
    }

    std::shared_ptr<status_queue> d_status; //!< keeps its block alive; may be null
    std::int64_t d_reported = 0; //!< how far the search had come at the latest status
    std::vector<gr::tag_t> d_tags;
    std::map<std::int64_t, device_time> d_times; //!< by sample; never empty
    std::atomic<std::uint64_t> d_packets{};
    std::atomic<std::uint64_t> d_broken_off{};
    std::atomic<std::uint64_t> d_bad_headers{};
    std::atomic<std::uint64_t> d_foreign_packets{};
    std::atomic<double> d_snr_db{ NAN };
    std::atomic<double> d_frequency_offset{ NAN };
    mutable std::mutex d_mutex;
    air_observations d_observations;
};

} // namespace gr::uwbstc
