// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/burst_tags.h"
#include "blocks/sample_intake.h"
#include "modem/burst_synchroniser.h"

#include <gnuradio/uwbstc/burst_sync.h>

namespace gr::uwbstc
{
namespace
{

class burst_sync_impl final : public sample_intake<burst_sync>
{
public:
    burst_sync_impl(const receiver_settings& settings, double max_wait)
        : gr::block("burst_sync",
                    ports<float>(settings.antennas),
                    ports<float>(settings.antennas)),
          sample_intake(max_wait),
          d_settings(settings)
    {
        clear();
        reserve_output(*this, wideband_buffer(1));
    }

private:
    struct stream {
        stream(const receiver_settings& settings, const notifier& notify)
            : samples(settings.antennas),
              bursts(settings, samples, notify),
              tags(settings, notify)
        {
        }

        pushed_samples samples;
        burst_synchroniser bursts;
        burst_tags tags;
        std::optional<burst_timing> burst;
        std::int64_t done = 0; //!< of its samples
    };

    void clear() override
    {
        d_stream = std::make_unique<stream>(d_settings, notifier_of(d_logger));
    }
    void finish() override { d_stream->bursts.check_end(); }

    void push(const float* const* inputs,
              int first,
              int count,
              const std::vector<gr::tag_t>& tags) override
    {
        auto& [samples, bursts, held, burst, done] = *d_stream;
        const std::int64_t unread =
            burst ? burst->start + done - bursts.most_drift() : INT64_MAX;
        samples.release(std::min(bursts.horizon(), unread));
        held.thin_out(std::min(bursts.horizon(), unread));
        for (start_mark& mark : held.add(tags)) {
            bursts.mark(std::move(mark));
        }
        samples.push(inputs, first, count);
    }

    int
    pull(const gr_vector_void_star& outputs, int first, int room, supply more) override
    {
        auto& [samples, bursts, tags, burst, done] = *d_stream;
        while (!burst || done >= bursts.extent(*burst)) {
            burst = bursts.next(more);
            done = 0;
            if (!burst) {
                return 0;
            }
        }
        const std::int64_t end =
            std::min(bursts.extent(*burst), bursts.available(*burst, more));
        const auto count =
            static_cast<int>(std::clamp<std::int64_t>(end - done, 0, room));
        for (int antenna = 0; antenna < d_settings.antennas; ++antenna) {
            bursts.read(*burst,
                        antenna,
                        done,
                        count,
                        static_cast<float*>(outputs[antenna]) + first);
        }
        if (count > 0) {
            for (const gr::tag_t& tag : tags.take(*burst, done + count)) {
                put_tag(tag,
                        first + std::max<std::int64_t>(
                                    static_cast<std::int64_t>(tag.offset) - done, 0));
            }
        }
        done += count;
        return count;
    }

    const receiver_settings d_settings;
    std::unique_ptr<stream> d_stream;
};

} // namespace

burst_sync::sptr burst_sync::make(const code::sptr& code,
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
    settings.front(); // checks them
    return gnuradio::make_block_sptr<burst_sync_impl>(settings, max_wait);
}

} // namespace gr::uwbstc
