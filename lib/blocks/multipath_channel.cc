// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/bulk_intake.h"
#include "blocks/channel_tags.h"
#include "blocks/guarded.h"
#include "blocks/ports.h"
#include "blocks/sender_tag.h"
#include "blocks/tag_list.h"
#include "channel/retimed_channel.h"
#include "channel/stream_channel.h"
#include "waveform/waveform_impl.h"

#include <gnuradio/uwbstc/burst_tag.h>
#include <gnuradio/uwbstc/multipath_channel.h>

#include <atomic>
#include <deque>
#include <utility>

namespace gr::uwbstc
{
namespace
{

//! What the block does whichever class moves its samples.
template <class Channel>
class channel_block : public tag_mover<guarded<multipath_channel>>
{
public:
    void set_ebn0_db(double ebn0_db) override
    {
        noise_variance_at(ebn0_db);
        d_ebn0_db = ebn0_db;
    }

    double ebn0_db() const override { return d_ebn0_db; }

    bool check_topology(int /*inputs*/, int /*outputs*/) override
    {
        d_intake.widen_buffers();
        return true;
    }

    bool start() override
    {
        d_intake.start();
        return guarded::start();
    }

protected:
    template <class... Settings>
    channel_block(const sender_settings& own,
                  bool per_burst,
                  bool noise,
                  const Settings&... settings)
        : d_channel(settings...),
          d_per_burst(per_burst),
          d_adds_noise(noise),
          d_check(own, d_logger)
    {
        reserve_output(*this, wideband_buffer(1));
    }

    void update_noise()
    {
        d_channel.set_noise_variance(d_adds_noise ? noise_variance_at(d_ebn0_db) : 0);
    }

    /*!
     * Cuts the input at the bursts, and hands on its tags with a "channel" tag for each.
     *
     * \param take gets the first sample and the length of each piece
     * \param begin is called before the first piece of a burst
     */
    template <class Take, class Begin, class Pass>
    void follow_bursts(int count, Take take, Begin begin, Pass pass)
    {
        const tag_list& tags = read_tags(count);
        d_check.check(tags);
        const std::uint64_t first = nitems_read(0);
        const auto announce = [&](std::uint64_t offset) {
            begin();
            pmt::pmt_t relay;
            for (const gr::tag_t& tag : tags.within(offset, 1)) {
                relay = pmt::eq(tag.key, relay_key()) ? tag.value : relay;
            }
            gr::tag_t tag;
            tag.offset = d_announced_at = offset;
            tag.key = channel_key();
            tag.value = channel_value(d_channel.state(), relay);
            pass(tag);
        };
        if (first == 0) {
            announce(0);
        }
        int done = 0;
        for (const gr::tag_t& tag : tags) {
            if (pmt::eq(tag.key, burst_tag::key()) && tag.offset > d_announced_at) {
                const auto start = static_cast<int>(tag.offset - first);
                take(done, start - done);
                done = start;
                announce(tag.offset);
            }
            if (!pmt::eq(tag.key, relay_key())) {
                pass(tag);
            }
        }
        take(done, count - done);
    }

    Channel d_channel;
    const bool d_per_burst;
    bulk_intake d_intake{ *this };

private:
    const bool d_adds_noise;
    sender_check d_check;
    std::atomic<double> d_ebn0_db{};
    std::uint64_t d_announced_at = 0;
};

class one_clock_block final : public channel_block<stream_channel>
{
public:
    one_clock_block(const waveform_impl& waveform,
                    const channel_sampler& sampler,
                    const channel_impairments& impairments,
                    bool per_burst,
                    std::uint64_t seed,
                    bool noise)
        : gr::sync_block("multipath_channel",
                         ports<float>(sampler.state().tx),
                         ports<float>(sampler.state().rx)),
          channel_block(channel_settings(waveform, false),
                        per_burst,
                        noise,
                        sampler,
                        seed,
                        impairments)
    {
    }

    int work(int count,
             gr_vector_const_void_star& inputs,
             gr_vector_void_star& outputs) override
    {
        if (d_intake.waits_for_more()) {
            return 0;
        }
        // The rest is cheaper as part of a whole block in the next call.
        count -= count > d_channel.block_size() ? count % d_channel.block_size() : 0;
        map_output(*this, outputs, count);
        return guard([&] {
            const auto* const* in = reinterpret_cast<const float* const*>(inputs.data());
            auto* const* out = reinterpret_cast<float* const*>(outputs.data());
            update_noise();
            follow_bursts(
                count,
                [&](int first, int length) { d_channel.process(in, out, first, length); },
                [this] {
                    if (std::exchange(d_realisation_is_used, true) && d_per_burst) {
                        d_channel.next_realisation();
                    }
                },
                [this](const gr::tag_t& tag) { pass_tag(tag); });
            return count;
        });
    }

private:
    void restart() override { d_channel.silence(); }

    bool d_realisation_is_used = false;
};

class two_clocks_block final : public with_own_rate<channel_block<retimed_channel>>
{
public:
    two_clocks_block(const waveform_impl& waveform,
                     const channel_sampler& sampler,
                     const channel_impairments& impairments,
                     bool per_burst,
                     std::uint64_t seed,
                     bool noise)
        : gr::sync_block("multipath_channel",
                         ports<float>(sampler.state().tx),
                         ports<float>(sampler.state().rx)),
          with_own_rate(channel_settings(waveform, true),
                        per_burst,
                        noise,
                        sampler,
                        impairments,
                        waveform.pulse(),
                        seed),
          d_impairments(impairments)
    {
        set_fixed_rate(false);
    }

    void forecast(int /*room*/, gr_vector_int& required) override
    {
        const bool has_work = d_channel.ready() > 0 || any_input_has_ended(*this, 0);
        std::fill(required.begin(), required.end(), has_work ? 0 : 1);
    }

    int general_work(int room,
                     gr_vector_int& available,
                     gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        if (d_channel.ready() == 0 && d_intake.waits_for_more()) {
            return 0;
        }
        return guard([&]() -> int {
            const int offered = *std::min_element(available.begin(), available.end());
            const bool has_ended = offered == 0 && any_input_has_ended(*this, 0);
            update_noise();
            if (has_ended) {
                d_channel.finish();
            } else if (offered > 0 && d_channel.ready() < room) {
                take(inputs, std::min(offered, room));
            }
            const auto count =
                static_cast<int>(std::min<std::int64_t>(d_channel.ready(), room));
            d_channel.pull(reinterpret_cast<float* const*>(outputs.data()), count);
            const std::uint64_t first = nitems_written(0);
            const bool is_last = has_ended && d_channel.ready() == 0;
            for (; count > 0 && !d_moved.empty() &&
                   (is_last || d_moved[0].offset < first + count);
                 d_moved.pop_front()) {
                put_tag(d_moved[0],
                        std::min<std::uint64_t>(d_moved[0].offset - first, count - 1));
            }
            return count == 0 && has_ended ? WORK_DONE : count;
        });
    }

private:
    void restart() override
    {
        d_channel.silence();
        d_moved.clear();
    }

    void take(const gr_vector_const_void_star& inputs, int count)
    {
        const auto* const* in = reinterpret_cast<const float* const*>(inputs.data());
        follow_bursts(
            count,
            [&](int first, int length) { d_channel.push(in, first, length); },
            [this] { d_channel.begin_burst(d_per_burst); },
            [this](gr::tag_t tag) {
                const bool tells_start = pmt::eq(tag.key, burst_tag::key()) ||
                                         is_channel(tag) || is_sender(tag);
                if (d_impairments.asynchrony == 0 &&
                    (d_impairments.unknown_start == 0 || !tells_start)) {
                    tag.offset =
                        d_channel.clock().nearest(static_cast<std::int64_t>(tag.offset));
                    d_moved.push_back(std::move(tag));
                }
            });
        consume_each(count);
    }

    const channel_impairments d_impairments;
    std::deque<gr::tag_t> d_moved; //!< tags whose samples have not come out yet
};

} // namespace

multipath_channel::sptr multipath_channel::make(const waveform::sptr& waveform,
                                                const channel_model::sptr& model,
                                                int tx_antennas,
                                                int rx_antennas,
                                                double ebn0_db,
                                                bool per_burst,
                                                std::uint64_t seed,
                                                bool noise,
                                                double gain,
                                                const channel_impairments& impairments)
{
    const waveform_impl::pointer checked = waveform_impl::of(waveform);
    const channel_sampler sampler(model,
                                  checked->sample_rate(),
                                  tx_antennas,
                                  rx_antennas,
                                  gain,
                                  impairments.correlation);
    sptr block;
    if (sender_clock::is_needed(impairments)) {
        block = gnuradio::make_block_sptr<two_clocks_block>(
            *checked, sampler, impairments, per_burst, seed, noise);
    } else {
        block = gnuradio::make_block_sptr<one_clock_block>(
            *checked, sampler, impairments, per_burst, seed, noise);
    }
    block->set_ebn0_db(ebn0_db);
    return block;
}

} // namespace gr::uwbstc
