// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/burst_tags.h"
#include "blocks/channel_tags.h"
#include "blocks/guarded.h"
#include "blocks/link_tags.h"
#include "blocks/pause_timer.h"
#include "blocks/ports.h"
#include "blocks/tag_list.h"
#include "modem/burst_synchroniser.h"
#include "modem/codeword_reader.h"

#include <gnuradio/uwbstc/correlator_bank.h>

namespace gr::uwbstc
{
namespace
{

/*!
 * A decimator whose grid of codewords follows the start tags.
 *
 * A codeword is observed as soon as the samples that it needs are there, since a delay or
 * a filter keeps the last ones of a stream for good.
 */
class correlator_bank_impl final
    : public with_own_rate<tag_mover<restartable<correlator_bank>>>
{
public:
    correlator_bank_impl(const receiver_settings& settings,
                         const front_end& front,
                         double max_wait)
        : gr::sync_decimator("correlator_bank",
                             ports<float>(front.antennas()),
                             ports<float>(1, front.size()),
                             front.timing().codeword_samples()),
          d_settings(settings),
          d_front(front),
          d_length(front.timing().codeword_samples()),
          d_enough(codeword_reader::enough(front)),
          d_least(codeword_reader::least(front)),
          d_pause(*this, max_wait)
    {
        set_history(front.margin() + 1);
        reserve_output(*this);
    }

    void forecast(int /*room*/, gr_vector_int& required) override
    {
        if (d_aligned) {
            const bool has_work = d_lacked_room || any_input_has_ended(*this, 0) ||
                                  (!d_aligned->shift && d_pause.wait());
            std::fill(required.begin(), required.end(), has_work ? 0 : 1);
            return;
        }
        for (int port = 0; port < d_front.antennas(); ++port) {
            const bool takes_any = d_next > nitems_read(0) || writer_is_done(*this, port);
            required[port] = d_front.margin() + (takes_any ? 1 : wanted());
        }
    }

    int general_work(int room,
                     gr_vector_int& available,
                     gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        const int offered = *std::min_element(available.begin(), available.end());
        const bool has_ended = any_input_has_ended(*this, offered);
        const int count = offered - d_front.margin();
        const std::uint64_t first = nitems_read(0);
        const tag_list& tags = read_tags(count);
        auto* out = static_cast<float*>(outputs[0]);
        if (!d_has_started && !d_aligned) {
            look_for_origin(tags, first, first + count);
        }
        if (d_aligned) {
            return work_aligned(inputs, count, tags, has_ended, room, out);
        }
        const auto [used, written] =
            observe_all(inputs, first, count, tags, has_ended, room, out);
        consume_each(used);
        return written;
    }

    bool stop() override
    {
        warn_without_start(1);
        return true;
    }

private:
    //! A stream without bursts has no burst_sync in front, so its lag is measured here.
    struct aligned {
        aligned(const receiver_settings& settings,
                std::uint64_t next,
                const notifier& notify)
            : origin(static_cast<std::int64_t>(next)),
              first(next),
              samples(settings.antennas,
                      settings.waveform->codeword_samples(settings.code)),
              lag(settings, samples, notify)
        {
        }

        std::int64_t origin; //!< the number in the stream of the first of `samples`
        std::uint64_t first; //!< of those that have not been observed
        pushed_samples samples;
        burst_synchroniser lag;
        tag_list tags;
        std::optional<std::int64_t> shift;
    };

    //! Returns the samples used and the codewords written.
    std::pair<int, int> observe_all(const gr_vector_const_void_star& inputs,
                                    std::uint64_t first,
                                    int count,
                                    const tag_list& tags,
                                    bool has_ended,
                                    int room,
                                    float* out)
    {
        const std::uint64_t end = first + count;
        std::uint64_t used = first;
        int written = 0;
        while (true) {
            const std::uint64_t start =
                tags.find(std::max(used, d_unseen), end, is_start);
            if (start < end && (!d_has_started || start <= d_next + d_length / 2)) {
                carry(tags, used, start);
                move_grid(tags, used = start);
                continue;
            }
            if (written == room) {
                break;
            }
            if (end < d_next + (has_ended ? d_least : wanted())) {
                const std::uint64_t skipped = has_ended ? end : std::min(d_next, end);
                carry(tags, used, skipped);
                used = skipped;
                break;
            }
            observe(inputs, d_next - first, end - d_next, out + written * d_front.size());
            d_next += d_length;
            carry(tags, used, std::min(d_next, start));
            used = std::min(d_next, start);
            for (const gr::tag_t& tag : std::exchange(d_carried, {})) {
                put_tag(tag, written);
            }
            ++written;
        }
        // Until then, it may be a delay in front of the tag.
        warn_without_start(64);
        return { static_cast<int>(used - first), written };
    }

    void warn_without_start(std::uint64_t codewords)
    {
        if (!d_has_started && d_codeword_in_burst >= codewords &&
            !std::exchange(d_has_warned, true)) {
            d_logger->warn("the stream has no start tag, so its first sample is taken "
                           "for the start of a codeword. If it is not, the symbols are "
                           "wrong: send bursts, and put a burst_sync in front");
        }
    }

    //! Begins to align a stream without bursts, if these tags tell of its channel.
    void look_for_origin(const tag_list& tags, std::uint64_t first, std::uint64_t end)
    {
        const std::uint64_t start = tags.find(first, end, is_start);
        const std::vector<gr::tag_t> there = tags.within(start, 1);
        if (start < end && !tags.starts_burst(start) && d_front.margin() == 0 &&
            d_front.code().relays() == 0 &&
            std::count_if(there.begin(), there.end(), is_channel) == 1) {
            d_aligned =
                std::make_unique<aligned>(d_settings, first, notifier_of(d_logger));
            start_mark mark = burst_tags(d_settings, {}).add(there).front();
            mark.sample -= d_aligned->origin;
            d_aligned->lag.mark(mark);
        }
    }

    int work_aligned(const gr_vector_const_void_star& inputs,
                     int count,
                     const tag_list& tags,
                     bool has_ended,
                     int room,
                     float* out)
    {
        auto& [origin, first, samples, lag, held, shift] = *d_aligned;
        if (d_lacked_room) {
            has_ended = has_ended && count == 0;
        } else if (count > 0) {
            samples.push(reinterpret_cast<const float* const*>(inputs.data()), 0, count);
            held.storage().insert(held.end(), tags.begin(), tags.end());
            consume_each(count);
            d_pause.reset();
        }
        const supply more =
            has_ended || d_pause.has_expired() ? supply::ended : supply::flowing;
        while (!shift) {
            const std::optional<burst_timing> found = lag.next(more);
            if (!found) {
                return has_ended ? WORK_DONE : 0;
            }
            shift = found->is_marked() ? std::optional(found->start - found->mark.sample)
                                       : std::nullopt;
        }
        const std::int64_t from =
            std::min(static_cast<std::int64_t>(first) - origin + *shift, samples.end());
        gr_vector_const_void_star rows;
        for (int antenna = 0; antenna < d_front.antennas(); ++antenna) {
            rows.push_back(samples.at(antenna, from));
        }
        const auto [used, written] = observe_all(rows,
                                                 first,
                                                 static_cast<int>(samples.end() - from),
                                                 held,
                                                 has_ended,
                                                 room,
                                                 out);
        first += used;
        samples.release(from + used);
        held.storage() = held.within(first, INT64_MAX);
        d_lacked_room = written == room;
        return written == 0 && has_ended ? WORK_DONE : written;
    }

    void restart() override
    {
        d_next = d_unseen = d_codeword_in_burst = 0;
        d_has_started = d_has_warned = d_lacked_room = false;
        d_carried.clear();
        d_aligned.reset();
        d_pause.reset();
    }

    //! Before the first start tag, the rest of a codeword may still bring one.
    int wanted() const { return d_has_started ? d_enough : d_length; }

    void carry(const tag_list& tags, std::uint64_t from, std::uint64_t to)
    {
        for (const gr::tag_t& tag : tags.within(from, to - from)) {
            // A channel whose gain is being turned may tell of it twice in a codeword.
            const auto is_outdated = [&](const gr::tag_t& old) {
                return is_channel(old) && old.offset < tag.offset &&
                       pmt::eq(old.srcid, tag.srcid);
            };
            if (is_channel(tag)) {
                d_carried.erase(
                    std::remove_if(d_carried.begin(), d_carried.end(), is_outdated),
                    d_carried.end());
            }
            d_carried.push_back(tag);
        }
    }

    void move_grid(const tag_list& tags, std::uint64_t start)
    {
        // A resampler moves the tags a little: crystals differ by well under 200 ppm.
        const auto slip = static_cast<std::int64_t>(start - d_next);
        const double allowed = 2 + 200e-6 * d_length * d_codeword_in_burst;
        if (d_has_started && std::abs(slip) > allowed && d_warning.is_due()) {
            d_logger->warn("{:s}",
                           off_grid_warning(static_cast<std::int64_t>(start), slip));
        }
        if (tags.find(start, start + 1, is_channel) == start) {
            d_carried.erase(
                std::remove_if(d_carried.begin(), d_carried.end(), is_channel),
                d_carried.end());
        }
        d_is_found = tags.find(start, start + 1, [](const gr::tag_t& tag) {
            return pmt::eq(tag.srcid, found_srcid());
        }) == start;
        d_next = start;
        d_unseen = start + 1;
        d_codeword_in_burst = 0;
        d_has_started = true;
    }

    void observe(const gr_vector_const_void_star& inputs,
                 std::size_t offset,
                 std::size_t present,
                 float* observations)
    {
        const int margin = d_front.margin(); // the history
        for (int antenna = 0; antenna < d_front.antennas(); ++antenna) {
            const float* samples = static_cast<const float*>(inputs[antenna]) + offset;
            // burst_sync has dropped what lay in front of a burst that it found.
            const int foreign = d_is_found && d_codeword_in_burst == 0 ? margin : 0;
            if (foreign > 0 || present < static_cast<std::size_t>(d_enough)) {
                d_padded.assign(
                    samples, samples + margin + std::min<std::size_t>(present, d_length));
                d_padded.resize(margin + d_length);
                std::fill_n(d_padded.begin(), foreign, 0.0F);
                samples = d_padded.data();
            }
            d_front.observe(samples + margin, antenna, d_codeword_in_burst, observations);
        }
        ++d_codeword_in_burst;
    }

    const receiver_settings d_settings;
    const front_end d_front;
    const int d_length;         //!< samples of a codeword
    const int d_enough;         //!< of them hold all that is observed
    const int d_least;          //!< of them hold a part of every slot
    std::uint64_t d_next = 0;   //!< where the next codeword begins
    std::uint64_t d_unseen = 0; //!< start tags before this have been followed
    std::uint64_t d_codeword_in_burst = 0;
    bool d_has_started = false;
    bool d_is_found = false;          //!< whether burst_sync found the current burst
    std::vector<gr::tag_t> d_carried; //!< for the next codeword
    std::vector<float> d_padded;
    repeated_warning d_warning;
    bool d_has_warned = false; //!< of a stream without a start tag
    std::unique_ptr<aligned> d_aligned;
    pause_timer d_pause;
    bool d_lacked_room = false; //!< whether d_aligned may hold more codewords
};

} // namespace

correlator_bank::sptr correlator_bank::make(const code::sptr& code,
                                            const waveform::sptr& waveform,
                                            int antennas,
                                            double window,
                                            int fingers,
                                            int burst,
                                            double clock_ppm,
                                            int preamble,
                                            double max_wait,
                                            const std::string& rake,
                                            double finger_spacing)
{
    const receiver_settings settings{ code,      waveform, antennas,
                                      window,    fingers,  burst,
                                      clock_ppm, preamble, { rake, finger_spacing } };
    return gnuradio::make_block_sptr<correlator_bank_impl>(
        settings, settings.front(), max_wait);
}

int correlator_bank::output_size(const code::sptr& code,
                                 const waveform::sptr& waveform,
                                 int antennas,
                                 double window,
                                 int fingers,
                                 int burst,
                                 double clock_ppm,
                                 int preamble,
                                 const std::string& rake,
                                 double finger_spacing)
{
    return receiver_settings{ code,      waveform, antennas,
                              window,    fingers,  burst,
                              clock_ppm, preamble, { rake, finger_spacing } }
        .front()
        .size();
}

} // namespace gr::uwbstc
