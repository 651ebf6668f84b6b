// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/channel_tags.h"
#include "blocks/guarded.h"
#include "blocks/ports.h"
#include "blocks/tag_list.h"
#include "channel/stream_channel.h"
#include "waveform/waveform_impl.h"

#include <gnuradio/uwbstc/burst_tag.h>
#include <gnuradio/uwbstc/multipath_channel.h>

#include <atomic>
#include <utility>

namespace gr::uwbstc
{
namespace
{

class multipath_channel_impl final : public tag_mover<guarded<multipath_channel>>
{
public:
    multipath_channel_impl(const channel_sampler& sampler,
                           double ebn0_db,
                           bool per_burst,
                           std::uint64_t seed,
                           bool noise)
        : gr::sync_block("multipath_channel",
                         ports<float>(sampler.state().tx),
                         ports<float>(sampler.state().rx)),
          d_channel(sampler, seed),
          d_per_burst(per_burst),
          d_adds_noise(noise)
    {
        set_ebn0_db(ebn0_db);
        reserve_output(*this, wideband_buffer(1));
    }

    void set_ebn0_db(double ebn0_db) override
    {
        noise_variance_at(ebn0_db);
        d_ebn0_db = ebn0_db;
    }

    double ebn0_db() const override { return d_ebn0_db; }

    int work(int count,
             gr_vector_const_void_star& inputs,
             gr_vector_void_star& outputs) override
    {
        // The rest is cheaper as part of a whole block in the next call.
        count -= count > d_channel.block_size() ? count % d_channel.block_size() : 0;
        return guard([&] {
            const auto* const* in = reinterpret_cast<const float* const*>(inputs.data());
            auto* const* out = reinterpret_cast<float* const*>(outputs.data());
            d_channel.set_noise_variance(d_adds_noise ? noise_variance_at(d_ebn0_db) : 0);
            const tag_list& tags = read_tags(count);
            const std::uint64_t first = nitems_read(0);
            if (first == 0) {
                announce(tags, 0);
            }
            int done = 0;
            for (const gr::tag_t& tag : tags) {
                if (pmt::eq(tag.key, burst_tag::key()) && tag.offset > d_announced_at) {
                    const auto start = static_cast<int>(tag.offset - first);
                    d_channel.process(in, out, done, start - done);
                    done = start;
                    announce(tags, tag.offset);
                }
                if (!pmt::eq(tag.key, relay_key())) {
                    pass_tag(tag);
                }
            }
            d_channel.process(in, out, done, count - done);
            return count;
        });
    }

private:
    void restart() override { d_channel.silence(); }

    //! Starts a burst: draws its channel, and tags it.
    void announce(const tag_list& tags, std::uint64_t offset)
    {
        if (std::exchange(d_realisation_is_used, true) && d_per_burst) {
            d_channel.next_realisation();
        }
        pmt::pmt_t relay;
        for (const gr::tag_t& tag : tags.within(offset, 1)) {
            relay = pmt::eq(tag.key, relay_key()) ? tag.value : relay;
        }
        gr::tag_t tag;
        tag.offset = d_announced_at = offset;
        tag.key = channel_key();
        tag.value = channel_value(d_channel.state(), relay);
        pass_tag(tag);
    }

    stream_channel d_channel;
    const bool d_per_burst;
    const bool d_adds_noise;
    std::atomic<double> d_ebn0_db{};
    bool d_realisation_is_used = false;
    std::uint64_t d_announced_at = 0;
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
                                                double gain)
{
    const channel_sampler sampler(model,
                                  waveform_impl::of(waveform)->sample_rate(),
                                  tx_antennas,
                                  rx_antennas,
                                  gain);
    return gnuradio::make_block_sptr<multipath_channel_impl>(
        sampler, ebn0_db, per_burst, seed, noise);
}

} // namespace gr::uwbstc
