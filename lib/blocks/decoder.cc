// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/channel_tags.h"
#include "blocks/guarded.h"
#include "blocks/ports.h"
#include "blocks/tag_list.h"
#include "detection/detector.h"
#include "support/checks.h"

#include <gnuradio/uwbstc/burst_tag.h>
#include <gnuradio/uwbstc/decoder.h>
#include <gnuradio/uwbstc/limits.h>

#include <atomic>

namespace gr::uwbstc
{
namespace
{

class decoder_impl final : public tag_mover<guarded<decoder>>
{
public:
    decoder_impl(const front_end& front, const detector_choice& choice, int burst)
        : gr::sync_interpolator("decoder",
                                ports<float>(1, front.size()),
                                ports<int>(),
                                front.code().symbols_per_codeword()),
          d_front(front),
          d_detector(make_detector(d_front, choice, burst)),
          d_needs_channel(choice.needs_channel()),
          d_channels(front.code(), front.antennas()),
          d_step(front.code().symbols_per_codeword()),
          d_layout{ front.code().training_codewords() * d_step, burst * d_step }
    {
        set_output_multiple(d_layout.training + d_layout.data);
    }

    std::uint64_t search_limit_hits() const override { return d_search_limit_hits; }

    int work(int count,
             gr_vector_const_void_star& inputs,
             gr_vector_void_star& outputs) override
    {
        return guard([&] {
            const tag_list& tags = read_tags(count / d_step);
            const int codewords = output_multiple() / d_step;
            for (int first = 0; first < count / d_step; first += codewords) {
                const std::uint64_t start = nitems_read(0) + first;
                take_tags(tags.within(start, codewords), start);
                int* symbols = static_cast<int*>(outputs[0]) + first * d_step;
                d_detector->decide(static_cast<const float*>(inputs[0]) +
                                       first * d_front.size(),
                                   d_channels.knowledge(),
                                   std::fill_n(symbols, d_layout.training, 0));
            }
            report_search_limit();
            return count;
        });
    }

private:
    void restart() override { d_channels.forget(); }

    void take_tags(const std::vector<gr::tag_t>& tags, std::uint64_t burst_start)
    {
        for (const gr::tag_t& tag : tags) {
            if (pmt::eq(tag.key, burst_tag::key())) {
                check_layout(burst_tag::from_pmt(tag.value), tag.offset - burst_start);
            }
            if (!pmt::eq(tag.key, channel_key())) {
                pass_tag(tag);
            }
        }
        if (d_needs_channel) {
            d_channels.update(tags);
        }
    }

    void check_layout(const burst_tag& sent, std::uint64_t misalignment) const
    {
        if (sent.training != d_layout.training || sent.data != d_layout.data) {
            refuse("the decoder's burst is {} codewords after {} of training, but the "
                   "transmitter's is {} after {}: give both the same burst and code",
                   d_layout.data / d_step,
                   d_layout.training / d_step,
                   sent.data / d_step,
                   sent.training / d_step);
        }
        if (misalignment != 0) {
            refuse("a 'burst' tag is {} codewords into a burst, but must be at its "
                   "start: the "
                   "stream has lost or gained samples",
                   misalignment);
        }
    }

    void report_search_limit()
    {
        const std::uint64_t hits = d_detector->search_limit_hits();
        if (d_search_limit_hits.exchange(hits) != hits) {
            d_logger->warn(
                "the tree search has stopped at its limit of {:d} nodes on {:d} "
                "codewords so far",
                limits::search_nodes,
                hits);
        }
    }

    const front_end d_front;
    const std::unique_ptr<detector> d_detector;
    const bool d_needs_channel;
    tagged_channels d_channels;
    const int d_step; //!< symbols per codeword
    const burst_tag d_layout;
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
                            int burst)
{
    const front_end front({ code, waveform }, antennas, window, fingers);
    return gnuradio::make_block_sptr<decoder_impl>(
        front, detector_choice(front.code(), receiver, csi), burst);
}

} // namespace gr::uwbstc
