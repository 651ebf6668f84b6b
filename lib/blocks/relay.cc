// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/channel_tags.h"
#include "blocks/guarded.h"
#include "blocks/link_tags.h"
#include "blocks/ports.h"
#include "blocks/sender_tag.h"
#include "blocks/tag_list.h"
#include "detection/relay_amplifier.h"
#include "support/checks.h"

#include <gnuradio/uwbstc/burst_tag.h>
#include <gnuradio/uwbstc/relay.h>

namespace gr::uwbstc
{
namespace
{

class relay_impl final : public tag_mover<guarded<relay>>
{
public:
    relay_impl(const front_end& front, int index)
        : gr::sync_block("relay", ports<float>(), ports<float>()),
          d_front(front),
          d_index(checked_count("index", index, 0, front.code().relays() - 1)),
          d_amplifier(d_front),
          d_observations(front.size()),
          d_amplitudes(front.code().slots()),
          d_check(front.timing(), d_logger)
    {
        set_output_multiple(front.timing().codeword_samples());
    }

    int work(int count,
             gr_vector_const_void_star& inputs,
             gr_vector_void_star& outputs) override
    {
        return guard([&] {
            const auto* in = static_cast<const float*>(inputs[0]);
            auto* out = static_cast<float*>(outputs[0]);
            const tag_list& tags = read_tags(count);
            d_check.check(tags);
            const int length = output_multiple();
            for (int first = 0; first < count; first += length, ++d_codeword_in_burst) {
                take_tags(tags.within(nitems_read(0) + first, length));
                d_front.observe(
                    in + first, 0, d_codeword_in_burst, d_observations.data());
                d_amplifier.forward(d_index,
                                    d_codeword_in_burst,
                                    d_observations.data(),
                                    d_amplitudes.data());
                d_front.timing().modulate(
                    d_amplitudes.data(), d_codeword_in_burst, out + first);
            }
            return count;
        });
    }

private:
    void restart() override
    {
        d_codeword_in_burst = 0;
        d_has_burst = false;
        d_uplink.responses.clear();
    }

    //! Keeps the next channel from passing for the direct one.
    void mark_path(std::uint64_t offset, const pmt::pmt_t& uplink)
    {
        put_tag(make_tag(relay_key(), relay_value(d_index, uplink)),
                offset - nitems_read(0));
    }

    void take_tags(const std::vector<gr::tag_t>& tags)
    {
        for (const gr::tag_t& tag : tags) {
            if (pmt::eq(tag.key, burst_tag::key())) {
                if (tag.offset % output_multiple() != 0) {
                    refuse("a burst starts {} samples into a codeword, but a relay "
                           "cannot follow a delay: connect it straight to the channel, "
                           "and that to the transmitter",
                           tag.offset % output_multiple());
                }
                d_codeword_in_burst = 0;
                d_has_burst = true;
                pass_tag(tag);
                if (d_has_pilots) {
                    mark_path(tag.offset, nullptr);
                }
            } else if (is_sender(tag)) {
                pass_tag(tag); // for the next channel to check
            } else if (is_channel(tag) && !d_has_pilots) {
                read_channel(tag.value, 1, 1, d_uplink);
                d_amplifier.set_uplink(d_uplink);
                mark_path(tag.offset, tag.value);
            }
        }
        if (d_has_pilots && !d_has_burst) {
            refuse("relay {} has had no 'burst' tag, so it cannot find the pilots: put a "
                   "burst_framer in front of the encoder",
                   d_index);
        }
        if (!d_has_pilots && d_uplink.responses.empty()) {
            refuse("relay {} has had no 'channel' tag: its input must come from a "
                   "multipath_channel",
                   d_index);
        }
    }

    const front_end d_front;
    const int d_index;
    const bool d_has_pilots = d_front.code().training_codewords() > 0;
    bool d_has_burst = false;
    relay_amplifier d_amplifier;
    channel_state d_uplink;
    std::vector<float> d_observations;
    std::vector<float> d_amplitudes;
    sender_check d_check;
    std::uint64_t d_codeword_in_burst = 0;
};

} // namespace

relay::sptr relay::make(const code::sptr& code,
                        const waveform::sptr& waveform,
                        int index,
                        int fingers)
{
    if (code_base::of(code)->relays() == 0) {
        refuse("the code is {}, but a relay needs relay or relay-cda", code->name());
    }
    return gnuradio::make_block_sptr<relay_impl>(
        front_end({ code, waveform }, 1, 0, fingers), index);
}

} // namespace gr::uwbstc
