// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/channel_tags.h"
#include "blocks/sample_intake.h"
#include "front/digitised_samples.h"

#include <gnuradio/uwbstc/digitiser.h>
#include <gnuradio/uwbstc/limits.h>

#include <deque>

namespace gr::uwbstc
{
namespace
{

class digitiser_impl final : public sample_intake<digitiser>
{
public:
    digitiser_impl(receive_filters filters, int antennas, int bits, double max_wait)
        : gr::block("digitiser", ports<float>(antennas), ports<float>(antennas)),
          sample_intake(max_wait),
          d_filters(std::move(filters)),
          d_overall(d_filters.overall()),
          d_antennas(antennas),
          d_bits(bits)
    {
        clear();
        reserve_output(*this, wideband_buffer(1));
    }

private:
    struct stream {
        stream(const receive_filters& filters, int antennas, int bits)
            : input(antennas), output(input, antennas, filters, bits)
        {
        }

        pushed_samples input;
        digitised_samples output;
        std::deque<gr::tag_t> tags;
        std::int64_t done = 0;
    };

    void clear() override
    {
        d_stream = std::make_unique<stream>(d_filters, d_antennas, d_bits);
    }
    void finish() override {}

    void push(const float* const* inputs,
              int first,
              int count,
              const std::vector<gr::tag_t>& tags) override
    {
        for (gr::tag_t tag : tags) {
            if (is_channel(tag) && d_overall.size() > 1) {
                tag.value = behind_filter(tag.value, d_overall);
            }
            d_stream->tags.push_back(std::move(tag));
        }
        d_stream->input.push(inputs, first, count);
    }

    int
    pull(const gr_vector_void_star& outputs, int first, int room, supply more) override
    {
        auto& [input, output, tags, done] = *d_stream;
        const std::int64_t end =
            more == supply::flowing ? output.settled() : output.end();
        const auto count =
            static_cast<int>(std::clamp<std::int64_t>(end - done, 0, room));
        for (int antenna = 0; antenna < d_antennas; ++antenna) {
            output.read(
                antenna, done, count, static_cast<float*>(outputs[antenna]) + first);
        }
        for (; !tags.empty() &&
               static_cast<std::int64_t>(tags.front().offset) < done + count;
             tags.pop_front()) {
            put_tag(tags.front(), first + tags.front().offset - done);
        }
        output.release(done += count);
        return count;
    }

    const receive_filters d_filters;
    const std::vector<float> d_overall;
    const int d_antennas;
    const int d_bits;
    std::unique_ptr<stream> d_stream;
};

} // namespace

digitiser::sptr digitiser::make(const waveform::sptr& waveform,
                                int antennas,
                                const std::string& rx_filter,
                                int adc_bits,
                                double adc_rate,
                                double max_wait)
{
    return gnuradio::make_block_sptr<digitiser_impl>(
        receive_filters(*waveform_impl::of(waveform), { rx_filter, adc_bits, adc_rate }),
        checked_count("receive antennas", antennas, 1, limits::antennas),
        adc_bits,
        max_wait);
}

} // namespace gr::uwbstc
