// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/bulk_intake.h"
#include "blocks/channel_controls.h"
#include "blocks/channel_tags.h"
#include "blocks/guarded.h"
#include "blocks/link_tags.h"
#include "blocks/ports.h"
#include "blocks/sender_tag.h"
#include "blocks/tag_list.h"
#include "channel/retimed_channel.h"
#include "channel/stream_channel.h"
#include "support/checks.h"
#include "waveform/waveform_impl.h"

#include <gnuradio/uwbstc/burst_tag.h>
#include <gnuradio/uwbstc/limits.h>

#include <deque>
#include <memory>
#include <tuple>
#include <utility>

namespace gr::uwbstc
{
namespace
{

/*!
 * With one clock it is a plain sync block round a stream_channel. Once it has a clock
 * offset or the like, a retimed_channel takes over, and the output has a rate of its own.
 */
class multipath_channel_impl final : public tag_mover<guarded<channel_controls>>
{
public:
    //! \param burst_samples between two draws in a stream without bursts; 0 for none
    multipath_channel_impl(const waveform_impl& waveform,
                           const channel_sampler& sampler,
                           const channel_tuning& tuning,
                           std::uint64_t seed,
                           std::uint64_t burst_samples)
        : gr::sync_block("multipath_channel",
                         ports<float>(sampler.state().tx),
                         ports<float>(sampler.state().rx)),
          tag_mover(sampler, tuning),
          d_pulse(waveform.pulse()),
          d_seed(seed),
          d_burst_samples(burst_samples),
          d_applied(tuning),
          d_levels(levels_of(tuning)),
          d_check(channel_settings(waveform, sender_clock::is_needed(tuning.impairments)),
                  d_logger)
    {
        if (sender_clock::is_needed(tuning.impairments)) {
            d_two_clocks = std::make_unique<retimed_channel>(
                sampler, tuning.impairments, d_pulse, seed);
            set_fixed_rate(false);
        } else {
            d_one_clock =
                std::make_unique<stream_channel>(sampler, seed, tuning.impairments);
        }
        reserve_output(*this, wideband_buffer(1));
    }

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

    void forecast(int room, gr_vector_int& required) override
    {
        if (d_one_clock) {
            sync_block::forecast(room, required);
            return;
        }
        const bool has_work = d_two_clocks->ready() > 0 || any_input_has_ended(*this, 0);
        std::fill(required.begin(), required.end(), has_work ? 0 : 1);
    }

    int general_work(int room,
                     gr_vector_int& available,
                     gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        if ((d_one_clock || d_two_clocks->ready() == 0) && d_intake.waits_for_more()) {
            return 0;
        }
        return guard([&] {
            apply(tuning());
            return d_one_clock
                       ? sync_block::general_work(room, available, inputs, outputs)
                       : retime(room, available, inputs, outputs);
        });
    }

    int work(int count,
             gr_vector_const_void_star& inputs,
             gr_vector_void_star& outputs) override
    {
        // The rest is cheaper as part of a whole block in the next call.
        const int block = d_one_clock->block_size();
        count -= count > block ? count % block : 0;
        map_output(*this, outputs, count);
        const auto* const* in = reinterpret_cast<const float* const*>(inputs.data());
        auto* const* out = reinterpret_cast<float* const*>(outputs.data());
        follow_bursts(count, [&](int first, int length) {
            d_one_clock->process(in, out, first, length);
        });
        return count;
    }

private:
    using levels = std::pair<double, double>;

    static levels levels_of(const channel_tuning& tuning)
    {
        return { tuning.gain, tuning.impairments.correlation };
    }

    template <class Action>
    decltype(auto) with_channel(Action action)
    {
        return d_one_clock ? action(*d_one_clock) : action(*d_two_clocks);
    }

    void restart() override
    {
        with_channel([](auto& channel) { channel.silence(); });
        d_moved.clear();
        d_retimed_from = 0;
        d_is_framed = false;
        d_relay = nullptr;
    }

    //! All but the levels, which wait for announce().
    void apply(const channel_tuning& wanted)
    {
        const auto retuned = [](const channel_impairments& of) {
            return std::tie(
                of.clock_offset, of.jitter, of.tone, of.tone_bandwidth, of.tone_power);
        };
        if (d_one_clock && sender_clock::is_needed(wanted.impairments)) {
            d_two_clocks = std::make_unique<retimed_channel>(
                d_one_clock->sampler(), channel_impairments(), d_pulse, d_seed);
            if (d_realisation_is_used) {
                d_two_clocks->take_over(*d_one_clock);
            }
            d_one_clock.reset();
            d_retimed_from = nitems_read(0);
            set_fixed_rate(false);
        }
        with_channel([&](auto& channel) {
            if (retuned(wanted.impairments) != retuned(d_applied.impairments)) {
                channel.retune(wanted.impairments);
            }
            channel.set_noise_variance(wanted.noise ? noise_variance_at(wanted.ebn0_db)
                                                    : 0);
        });
        d_applied = wanted;
    }

    /*!
     * Cuts the input where the responses change, and hands on its tags with a "channel"
     * tag for each such place.
     *
     * \param take gets the first sample and the length of each piece
     */
    template <class Take>
    void follow_bursts(int count, Take take)
    {
        const tag_list& tags = read_tags(count);
        d_check.check(tags);
        const std::uint64_t first = nitems_read(0);
        std::uint64_t done = first;
        const auto cut = [&](std::uint64_t offset) {
            take(static_cast<int>(done - first), static_cast<int>(offset - done));
            done = offset;
        };
        const auto draw_before = [&](std::uint64_t offset) {
            while (has_own_bursts() && d_next_draw < offset) {
                cut(d_next_draw);
                announce(tags, d_next_draw);
            }
        };
        if (first == 0 ||
            (!d_is_framed && !has_own_bursts() && d_levels != levels_of(d_applied))) {
            announce(tags, first);
        }
        for (const gr::tag_t& tag : tags) {
            draw_before(tag.offset);
            const bool is_relay = pmt::eq(tag.key, relay_key());
            if ((is_relay || pmt::eq(tag.key, burst_tag::key())) &&
                tag.offset > d_announced_at) {
                cut(tag.offset);
                announce(tags, tag.offset);
            } else if (pmt::eq(tag.key, origin_key())) {
                begin_continuous_stream(tag.offset);
            }
            if (!is_relay) {
                pass(tag);
            }
        }
        draw_before(first + count);
        cut(first + count);
    }

    bool has_own_bursts() const { return !d_is_framed && d_burst_samples > 0; }

    void begin_continuous_stream(std::uint64_t offset)
    {
        d_is_framed = false;
        d_next_draw = offset + d_burst_samples;
        if (d_applied.per_burst && d_burst_samples == 0 && is_random()) {
            d_logger->info("the stream has no bursts, so it keeps one realisation of the "
                           "channel: give `burst` and `code` for new ones");
        }
    }

    void announce(const tag_list& tags, std::uint64_t offset)
    {
        const bool is_tagged = tags.starts_burst(offset);
        d_is_framed = d_is_framed || is_tagged;
        for (const gr::tag_t& tag : tags.within(offset, 1)) {
            d_relay = pmt::eq(tag.key, relay_key()) ? tag.value : d_relay;
        }
        if (const levels wanted = levels_of(d_applied); d_levels != wanted) {
            with_channel(
                [&](auto& channel) { channel.set_levels(wanted.first, wanted.second); });
            d_levels = wanted;
        }
        if (is_tagged || offset == 0 || (has_own_bursts() && offset == d_next_draw)) {
            begin_burst();
            d_next_draw = offset + d_burst_samples;
        }
        gr::tag_t tag = make_tag(channel_key(), with_channel([this](auto& channel) {
                                     return channel_value(channel.state(), d_relay);
                                 }));
        tag.offset = d_announced_at = offset;
        tag.srcid = alias_pmt();
        pass(tag);
    }

    void begin_burst()
    {
        const bool draws =
            std::exchange(d_realisation_is_used, true) && d_applied.per_burst;
        if (d_two_clocks) {
            d_two_clocks->begin_burst(draws);
        } else if (draws) {
            d_one_clock->next_realisation();
        }
    }

    void pass(gr::tag_t tag)
    {
        if (d_one_clock) {
            pass_tag(tag);
            return;
        }
        const channel_impairments& impairments = d_applied.impairments;
        const bool tells_start =
            pmt::eq(tag.key, burst_tag::key()) || is_channel(tag) || is_sender(tag);
        if (impairments.asynchrony == 0 &&
            (impairments.unknown_start == 0 || !tells_start)) {
            tag.offset = d_retimed_from +
                         d_two_clocks->clock().nearest(
                             static_cast<std::int64_t>(tag.offset - d_retimed_from));
            d_moved.push_back(std::move(tag));
        }
    }

    int retime(int room,
               const gr_vector_int& available,
               const gr_vector_const_void_star& inputs,
               const gr_vector_void_star& outputs)
    {
        retimed_channel& channel = *d_two_clocks;
        const int offered = *std::min_element(available.begin(), available.end());
        const bool has_ended = offered == 0 && any_input_has_ended(*this, 0);
        if (has_ended) {
            channel.finish();
        } else if (offered > 0 && channel.ready() < room) {
            const auto* const* in = reinterpret_cast<const float* const*>(inputs.data());
            follow_bursts(std::min(offered, room), [&](int first, int length) {
                channel.push(in, first, length);
            });
            consume_each(std::min(offered, room));
        }
        const auto count =
            static_cast<int>(std::min<std::int64_t>(channel.ready(), room));
        channel.pull(reinterpret_cast<float* const*>(outputs.data()), count);
        const std::uint64_t first = nitems_written(0);
        const bool is_last = has_ended && channel.ready() == 0;
        for (; count > 0 && !d_moved.empty() &&
               (is_last || d_moved[0].offset < first + count);
             d_moved.pop_front()) {
            put_tag(d_moved[0],
                    std::min<std::uint64_t>(d_moved[0].offset - first, count - 1));
        }
        return count == 0 && has_ended ? WORK_DONE : count;
    }

    const std::vector<float> d_pulse;
    const std::uint64_t d_seed;
    const std::uint64_t d_burst_samples;
    channel_tuning d_applied;
    levels d_levels; //!< gain and correlation of the present responses
    std::unique_ptr<stream_channel> d_one_clock; //!< one of these two is there
    std::unique_ptr<retimed_channel> d_two_clocks;
    std::uint64_t d_retimed_from = 0; //!< the sample at which that took over
    std::deque<gr::tag_t> d_moved;    //!< tags whose samples have not come out of it yet
    bulk_intake d_intake{ *this };
    sender_check d_check;
    pmt::pmt_t d_relay; //!< the latest "relay" tag's value
    std::uint64_t d_announced_at = 0;
    std::uint64_t d_next_draw = 0;
    bool d_is_framed = false;
    bool d_realisation_is_used = false;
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
                                                const channel_impairments& impairments,
                                                int burst,
                                                const code::sptr& code)
{
    const waveform_impl::pointer checked = waveform_impl::of(waveform);
    const channel_sampler sampler(model,
                                  checked->sample_rate(),
                                  tx_antennas,
                                  rx_antennas,
                                  gain,
                                  impairments.correlation);
    if (checked_count("burst", burst, 0, limits::burst) > 0 && !code) {
        refuse("burst is {}, but code is missing: it gives the length of a codeword",
               burst);
    }
    return gnuradio::make_block_sptr<multipath_channel_impl>(
        *checked,
        sampler,
        channel_tuning{ ebn0_db, per_burst, noise, gain, impairments },
        seed,
        burst > 0 ? std::uint64_t{ 1 } * burst * waveform->codeword_samples(code) : 0);
}

} // namespace gr::uwbstc
