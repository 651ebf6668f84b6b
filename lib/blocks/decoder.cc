// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/burst_tags.h"
#include "blocks/channel_tags.h"
#include "blocks/guarded.h"
#include "blocks/link_tags.h"
#include "blocks/pause_timer.h"
#include "blocks/ports.h"
#include "blocks/sender_tag.h"
#include "blocks/tag_list.h"
#include "blocks/tagged_receiver.h"
#include "detection/soft_output.h"
#include "support/checks.h"

#include <gnuradio/uwbstc/burst_tag.h>
#include <gnuradio/uwbstc/decoder.h>

#include <atomic>

namespace gr::uwbstc
{
namespace
{

//! An interpolator that cuts its input into pieces: a burst, what lies between two, or a
//! burst's length of a continuous stream. It waits for a whole piece while input flows.
class decoder_impl final : public with_own_rate<tag_mover<guarded<decoder>>>
{
public:
    decoder_impl(const receiver_settings& settings,
                 const front_end& front,
                 double max_wait)
        : gr::sync_interpolator(
              "decoder",
              ports<float>(1, front.size()),
              gr::io_signature::makev(
                  1,
                  2,
                  { sizeof(int),
                    static_cast<int>(sizeof(float)) * soft_bits(front.code()) }),
              front.code().symbols_per_codeword()),
          d_settings(settings),
          d_decoder(settings, notifier_of(d_logger)),
          d_channels(d_decoder.front().code(), front.antennas()),
          d_step(front.code().symbols_per_codeword()),
          d_bits(soft_bits(front.code())),
          d_burst(settings.burst),
          d_training(d_decoder.known_codewords()),
          d_size(front.size()),
          d_pause(*this, max_wait),
          d_sender(front.timing(), d_logger)
    {
        set_output_multiple((d_training + d_burst) * d_step);
        message_port_register_out(status_port());
    }

    std::uint64_t search_limit_hits() const override { return d_search_limit_hits; }

    void forecast(int /*room*/, gr_vector_int& required) override
    {
        const bool can_flush =
            d_held > 0 && (writer_is_done(*this, 0) || (d_may_flush && d_pause.wait()));
        required[0] = can_flush ? d_held : d_held + 1;
    }

    int general_work(int room,
                     gr_vector_int& available,
                     gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        return guard([&] {
            const std::uint64_t first = nitems_read(0);
            const std::uint64_t end = first + available[0];
            const tag_list& tags = read_tags(available[0]);
            d_sender.check(tags);
            // Only a running continuous stream is flushed while its input trickles on.
            if (available[0] > d_held && (d_is_framed || nitems_written(0) == 0)) {
                d_pause.reset();
            }
            const bool has_ended = input_has_ended(*this, 0, available[0]);
            std::uint64_t used = first;
            d_written = d_held = 0;
            while (used < end && room - d_written >= output_multiple()) {
                const int length = cut_piece(tags, used, end, has_ended);
                if (length == 0) {
                    d_held = static_cast<int>(end - used);
                    break;
                }
                decide_piece(tags.within(used, length),
                             used,
                             static_cast<const float*>(inputs[0]) +
                                 (used - first) * d_size,
                             length,
                             outputs);
                used += length;
                d_pause.reset();
            }
            d_search_limit_hits = d_decoder.search_limit_hits();
            consume_each(static_cast<int>(used - first));
            return d_written;
        });
    }

    bool stop() override
    {
        report_stop(d_logger, items_waiting(*this, 0) * d_step);
        return true;
    }

private:
    enum class piece { burst, gap, lead_in, continuous };

    void restart() override
    {
        d_decoder.restart();
        if (has_status_reader(*this)) {
            d_decoder.enable_status();
        }
        d_channels.forget();
        d_early_channels.clear();
        d_pieces = d_unlocked = d_reported = 0;
        d_pause.reset();
        d_held = 0;
        d_is_framed = d_has_started = false;
    }

    //! Sets d_piece, and returns its codewords; 0 while more are worth waiting for.
    int
    cut_piece(const tag_list& tags, std::uint64_t from, std::uint64_t end, bool has_ended)
    {
        std::uint64_t next = tags.find(from + 1, end, is_start);
        int whole = d_burst;
        int least = 1;
        d_piece = d_is_framed ? piece::gap : piece::continuous;
        for (const gr::tag_t& tag : tags.within(from, 1)) {
            d_has_started = d_has_started || is_start(tag);
            if (pmt::eq(tag.key, burst_tag::key())) {
                const burst_tag sent = checked_layout(tag, d_settings);
                d_wants_soft = wants_soft(tag);
                d_piece = piece::burst;
                d_is_framed = true;
                whole = d_training + d_burst;
                least = d_training + (sent.valid + d_step - 1) / d_step;
            } else if (is_start(tag) && d_piece != piece::burst) {
                d_piece = piece::continuous;
                d_is_framed = false;
            }
        }
        if (!d_has_started && next < end) {
            d_piece = piece::lead_in;
        } else if (d_piece == piece::continuous) {
            next = std::min(tags.find(from + 1, next, is_channel),
                            tags.find(from, next, has_padding) + 1);
        }
        const int length = static_cast<int>(std::min<std::uint64_t>(next - from, whole));
        d_may_flush = length >= least;
        const bool is_ready = length == whole || next < end || has_ended ||
                              d_piece == piece::gap ||
                              (d_may_flush && d_pause.has_expired());
        return is_ready ? length : 0;
    }

    static bool wants_soft(const gr::tag_t& tag)
    {
        static const pmt::pmt_t key = pmt::mp("soft");
        return pmt::is_true(pmt::dict_ref(tag.value, key, pmt::PMT_T));
    }

    static bool has_padding(const gr::tag_t& tag)
    {
        return pmt::eq(tag.key, padded_symbols_key());
    }

    void decide_piece(const std::vector<gr::tag_t>& tags,
                      std::uint64_t start,
                      const float* observations,
                      int length,
                      const gr_vector_void_star& outputs)
    {
        int* symbols = static_cast<int*>(outputs[0]) + d_written;
        int count = d_piece == piece::lead_in ? 0 : length * d_step;
        float* llrs = outputs.size() > 1
                          ? static_cast<float*>(outputs[1]) + d_written * d_bits
                          : nullptr;
        for (gr::tag_t tag : tags) {
            if (has_padding(tag)) {
                count -= d_piece == piece::continuous ? padding_in(tag, d_step) : 0;
            } else if (pmt::eq(tag.key, origin_key())) {
                d_decoder.forget_codewords();
            } else if (!is_channel(tag) && !is_sender(tag)) {
                const int place = static_cast<int>(tag.offset - start) * d_step +
                                  take_place(tag, place_of::symbol, d_step);
                put_tag(tag, d_written + std::min(place, count));
            }
        }
        if (d_piece == piece::burst) {
            if (d_decoder.needs_channel(true)) {
                d_channels.update(tags);
            }
            d_decoder.decide_burst(observations,
                                   length,
                                   d_channels.knowledge(),
                                   {},
                                   symbols,
                                   d_wants_soft ? llrs : nullptr);
        } else if (d_piece != piece::gap &&
                   std::any_of(tags.begin(), tags.end(), is_channel)) {
            d_early_channels = tags;
        }
        if (d_piece == piece::continuous) {
            update_continuous_channel();
            d_decoder.decide_continuous(
                observations, length, d_channels.knowledge(), symbols, llrs);
        } else if (d_piece == piece::gap) {
            std::fill_n(symbols, count, 0);
        }
        if (llrs &&
            (d_piece == piece::gap || (d_piece == piece::burst && !d_wants_soft))) {
            std::fill_n(llrs, count * d_bits, 0.0F);
        }
        d_written += count;
        if (d_piece != piece::lead_in) {
            report_status(start);
        }
    }

    //! Channels in front of a stream hold until others come.
    void update_continuous_channel()
    {
        const std::vector<gr::tag_t> told = std::exchange(d_early_channels, {});
        if (!d_decoder.needs_channel(false)) {
            return;
        }
        const bool wants_pilots = d_settings.csi == "pilot";
        if (!d_decoder.needs_channel(true) &&
            (wants_pilots || (told.empty() && !d_channels.knowledge().direct))) {
            refuse(
                "csi is '{}', but the stream has {}: put a burst_framer in front of the "
                "encoder to send training, or a burst_sync in front of the "
                "correlator_bank if its tags were lost",
                d_settings.csi,
                wants_pilots ? "no 'burst' tags" : "neither 'burst' nor 'channel' tags");
        }
        d_channels.update(told, true);
    }

    void report_status(std::uint64_t codeword)
    {
        // A gap comes in pieces as the scheduler cuts it.
        const bool is_gap = d_piece == piece::gap;
        if (!has_status_reader(*this) ||
            (is_gap && codeword < d_reported + 2 * (d_training + d_burst))) {
            return;
        }
        link_status status = is_gap ? link_status() : d_decoder.status();
        d_pieces += !is_gap;
        d_unlocked += !is_gap && !status.is_locked;
        d_reported = codeword;
        status.sample = static_cast<std::int64_t>(codeword) *
                        d_decoder.front().timing().codeword_samples();
        status.bursts = d_pieces - d_unlocked;
        status.lost_bursts = d_unlocked;
        message_port_pub(status_port(), status_value(status));
    }

    const receiver_settings d_settings;
    burst_decoder d_decoder;
    tagged_channels d_channels;
    std::vector<gr::tag_t> d_early_channels;
    const int d_step;     //!< symbols per codeword
    const int d_bits;     //!< LLRs per symbol
    const int d_burst;    //!< data codewords
    const int d_training; //!< codewords
    const int d_size;     //!< observations per codeword
    pause_timer d_pause;
    sender_check d_sender;
    std::uint64_t d_pieces = 0;   //!< that a status has told of
    std::uint64_t d_unlocked = 0; //!< those of them without a signal
    std::uint64_t d_reported = 0; //!< the codeword of the latest
    piece d_piece = piece::gap;
    int d_held = 0;           //!< codewords in the input that are too few for a piece
    int d_written = 0;        //!< symbols, in this call
    bool d_may_flush = false; //!< whether those held lack nothing but padding
    bool d_wants_soft = true; //!< for the current burst
    bool d_is_framed = false;
    bool d_has_started = false;
    std::atomic<std::uint64_t> d_search_limit_hits{};
};

} // namespace

decoder::sptr decoder::make(const code::sptr& code,
                            const waveform::sptr& waveform,
                            int antennas,
                            double window,
                            int fingers,
                            const std::string& receiver,
                            const std::string& csi,
                            int burst,
                            double clock_ppm,
                            int preamble,
                            double max_wait,
                            const std::string& rake,
                            double finger_spacing,
                            double delay_error)
{
    const receiver_settings settings{ code,      waveform, antennas,
                                      window,    fingers,  burst,
                                      clock_ppm, preamble, { rake, finger_spacing },
                                      receiver,  csi,      delay_error };
    return gnuradio::make_block_sptr<decoder_impl>(settings, settings.front(), max_wait);
}

} // namespace gr::uwbstc
