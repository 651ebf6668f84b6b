// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/guarded.h"
#include "blocks/link_tags.h"
#include "blocks/ports.h"
#include "blocks/sender_tag.h"
#include "blocks/tag_list.h"
#include "waveform/slot_timing.h"

#include <gnuradio/uwbstc/pulse_shaper.h>

#include <algorithm>

namespace gr::uwbstc
{
namespace
{

class pulse_shaper_impl final : public tag_mover<restartable<pulse_shaper>>
{
public:
    explicit pulse_shaper_impl(const slot_timing& timing)
        : gr::sync_interpolator(
              "pulse_shaper",
              ports<float>(timing.code().antennas(), timing.code().slots()),
              ports<float>(timing.code().antennas()),
              timing.codeword_samples()),
          d_timing(timing),
          d_check(code_settings(timing.code()), d_logger),
          d_settings(shaper_settings(timing)),
          d_sender(sender_tag(d_settings))
    {
        reserve_output(*this, wideband_buffer(timing.codeword_samples()));
    }

    int work(int samples,
             gr_vector_const_void_star& inputs,
             gr_vector_void_star& outputs) override
    {
        const int length = d_timing.codeword_samples();
        const int codewords = samples / length;
        map_output(*this, outputs, samples);
        const tag_list& tags = read_tags(codewords);
        d_check.check(tags);
        for (const gr::tag_t& tag : tags) {
            if (!is_sender(tag)) {
                pass_tag(tag);
            }
        }
        if (nitems_read(0) == 0 && !tags.starts_burst(0)) {
            put_tag(make_tag(origin_key(), pmt::PMT_T), 0);
        }
        for (int k = 0; k < codewords; ++k, ++d_codeword_in_burst) {
            const std::uint64_t item = nitems_read(0) + k;
            if (item == 0 || tags.starts_burst(item)) {
                restart();
                describe_sender(tags.within(item, 1), k * length);
            }
            for (std::size_t antenna = 0; antenna < inputs.size(); ++antenna) {
                d_timing.modulate(static_cast<const float*>(inputs[antenna]) +
                                      k * d_timing.code().slots(),
                                  d_codeword_in_burst,
                                  static_cast<float*>(outputs[antenna]) + k * length);
            }
        }
        return samples;
    }

private:
    void restart() override { d_codeword_in_burst = 0; }

    //! Adds the waveform to what the encoder says of the code.
    void describe_sender(const std::vector<gr::tag_t>& tags, int sample)
    {
        const auto found = std::find_if(tags.begin(), tags.end(), is_sender);
        if (found != tags.end() && found->value != d_encoders_value) {
            d_encoders_value = found->value;
            d_sender = sender_tag(d_settings, d_encoders_value);
        }
        put_tag(d_sender, sample);
    }

    const slot_timing d_timing;
    sender_check d_check;
    const sender_settings d_settings;
    pmt::pmt_t d_encoders_value;
    gr::tag_t d_sender;
    std::uint64_t d_codeword_in_burst = 0;
};

} // namespace

pulse_shaper::sptr pulse_shaper::make(const code::sptr& code,
                                      const waveform::sptr& waveform)
{
    return gnuradio::make_block_sptr<pulse_shaper_impl>(slot_timing(code, waveform));
}

} // namespace gr::uwbstc
