// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/guarded.h"
#include "blocks/link_tags.h"
#include "blocks/pause_timer.h"
#include "blocks/ports.h"
#include "blocks/sender_tag.h"
#include "blocks/tag_list.h"
#include "codes/codeword_encoder.h"
#include "support/checks.h"

#include <gnuradio/uwbstc/burst_tag.h>
#include <gnuradio/uwbstc/encoder.h>

namespace gr::uwbstc
{
namespace
{

class encoder_impl final : public tag_mover<guarded<encoder>>
{
public:
    encoder_impl(const code_base::pointer& code, double max_wait)
        : gr::sync_decimator("encoder",
                             ports<int>(),
                             ports<float>(code->antennas(), code->slots()),
                             code->symbols_per_codeword()),
          d_code(code),
          d_step(code->symbols_per_codeword()),
          d_encoder(code),
          d_amplitudes(code->antennas() * code->slots()),
          d_pause(*this, max_wait),
          d_check(differencing_settings(*code), d_logger),
          d_sender(sender_tag(code_settings(*code))),
          d_sender_alone(code->is_differential() ? sender_tag(code_settings(*code, true))
                                                 : d_sender)
    {
        reserve_output(*this);
    }

    void forecast(int codewords, gr_vector_int& required) override
    {
        const int waiting = items_waiting(*this, 0);
        required[0] = should_pad(waiting) ? waiting : codewords * d_step;
    }

    //! work() is never given a last codeword that is not full.
    int general_work(int codewords,
                     gr_vector_int& available,
                     gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        d_pause.reset();
        if (available[0] >= d_step) {
            return sync_decimator::general_work(
                std::min(codewords, available[0] / d_step), available, inputs, outputs);
        }
        std::vector<int> padded(d_step);
        std::copy_n(static_cast<const int*>(inputs[0]), available[0], padded.begin());
        put_tag(make_tag(padded_symbols_key(), pmt::from_long(d_step - available[0])), 0);
        const int written =
            guard([&] { return encode(padded.data(), available[0], outputs); });
        consume_each(available[0]);
        return written;
    }

    int work(int codewords,
             gr_vector_const_void_star& inputs,
             gr_vector_void_star& outputs) override
    {
        return guard([&] {
            return encode(
                static_cast<const int*>(inputs[0]), codewords * d_step, outputs);
        });
    }

private:
    void restart() override
    {
        d_encoder.reset();
        d_pause.reset();
        d_is_framed = d_is_differenced = false;
    }

    //! Whether to stop waiting for the rest of a codeword. A framer always sends it.
    bool should_pad(int waiting)
    {
        if (waiting == 0 || waiting >= d_step) {
            return false;
        }
        return writer_is_done(*this, 0) || (!d_is_framed && d_pause.wait());
    }

    int encode(const int* symbols, int count, const gr_vector_void_star& outputs)
    {
        d_code->check_symbols(symbols, count);
        const tag_list& tags = read_tags(count);
        d_check.check(tags);
        for (gr::tag_t tag : tags) {
            if (is_sender(tag)) {
                continue;
            }
            const auto place = static_cast<int>((tag.offset - nitems_read(0)) % d_step);
            if (place > 0 && pmt::eq(tag.key, burst_tag::key())) {
                refuse("a burst starts {} symbols into a codeword of {}: connect the "
                       "encoder straight to the burst_framer",
                       place,
                       d_step);
            }
            stow_place(tag, place_of::symbol, place);
            pass_tag(tag);
        }
        const int slots = d_code->slots();
        const int codewords = (count + d_step - 1) / d_step;
        for (int k = 0; k < codewords; ++k) {
            const std::uint64_t item = nitems_read(0) + k * d_step;
            const bool starts_burst = tags.starts_burst(item);
            if (starts_burst) {
                d_encoder.start_burst();
                d_is_framed = true;
            }
            if (starts_burst || item == 0) {
                d_is_differenced =
                    d_is_differenced || tags.find(item, item + 1, is_sender) == item;
                put_tag(d_is_differenced ? d_sender : d_sender_alone, k);
            }
            d_encoder.encode(symbols + k * d_step, d_amplitudes.data());
            for (int antenna = 0; antenna < d_code->antennas(); ++antenna) {
                std::copy_n(&d_amplitudes[antenna * slots],
                            slots,
                            static_cast<float*>(outputs[antenna]) + k * slots);
            }
        }
        return codewords;
    }

    const code_base::pointer d_code;
    const int d_step; //!< symbols per codeword
    codeword_encoder d_encoder;
    std::vector<float> d_amplitudes;
    pause_timer d_pause;
    sender_check d_check;
    const gr::tag_t d_sender;
    const gr::tag_t d_sender_alone; //!< without a differential_encoder in front
    bool d_is_framed = false;
    bool d_is_differenced = false;
};

} // namespace

encoder::sptr encoder::make(const code::sptr& code, double max_wait)
{
    return gnuradio::make_block_sptr<encoder_impl>(code_base::of(code), max_wait);
}

} // namespace gr::uwbstc
