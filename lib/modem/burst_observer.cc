// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/burst_observer.h"

#include "support/checks.h"

namespace gr::uwbstc
{

burst_observer::burst_observer(const receiver_settings& settings,
                               sample_source& source,
                               notifier notify)
    : d_front(settings.front()),
      d_source(source),
      d_synchroniser(settings, source, std::move(notify)),
      d_reader(d_front)
{
}

bool burst_observer::pull(supply more)
{
    const burst_model& model = d_synchroniser.model();
    bool has_burst = d_is_unfinished;
    if (!has_burst) {
        std::optional<burst_timing> next = d_synchroniser.next(more);
        has_burst = next.has_value();
        d_burst = std::move(next).value_or(burst_timing{});
        d_done = 0;
    }
    if (d_burst.mark.is_continuous) {
        refuse("the stream has no 'burst' tags, but this block takes bursts: they are "
               "written by burst_framer");
    }
    d_is_unfinished = has_burst && !observe(more);
    std::int64_t needed = d_synchroniser.horizon();
    if (has_burst && d_burst.has_samples) {
        const std::int64_t read =
            d_lead ? -*d_lead : std::int64_t{ d_done } * model.codeword;
        needed = std::min(needed,
                          d_burst.start + read - d_front.margin() -
                              d_synchroniser.most_drift());
    }
    d_source.release(needed);
    return has_burst && !d_is_unfinished;
}

bool burst_observer::observe(supply more)
{
    const int length = d_synchroniser.model().codeword;
    const auto all = static_cast<int>(d_burst.length / length);
    const std::int64_t available = d_synchroniser.available(d_burst, more);
    const std::int64_t extent = d_synchroniser.extent(d_burst);
    // A delay or a filter keeps the last samples of a stream for good.
    const int needed = more == supply::ended ? codeword_reader::least(d_front)
                                             : codeword_reader::enough(d_front);
    d_observations.resize(all * d_front.size());
    for (; d_done < all; ++d_done) {
        const std::int64_t first = std::int64_t{ d_done } * length;
        if (extent <= first + length / 2) {
            break;
        }
        // All of a codeword is read where it will come, so that its timing does not
        // matter.
        if (available <
            first + (d_done + 1 < all && more == supply::flowing ? length : needed)) {
            const int sent = d_burst.mark.codewords > 0 ? d_burst.mark.codewords : all;
            if (more == supply::ended || (more == supply::paused && d_done >= sent)) {
                break;
            }
            return false;
        }
        const int end = d_done + 1 < all ? length : codeword_reader::enough(d_front);
        d_reader.observe(
            [&](int antenna, int from, int count, float* out) {
                const int real = std::clamp(end - from, 0, count);
                d_synchroniser.read(d_burst, antenna, first + from, real, out);
                std::fill(out + real, out + count, 0.0F);
                // As behind burst_sync, a burst that was found has nothing in front of
                // it.
                std::fill_n(
                    out, d_burst.is_marked() ? 0 : std::clamp(-from, 0, count), 0.0F);
            },
            d_done,
            &d_observations[d_done * d_front.size()]);
    }
    std::fill(
        d_observations.begin() + d_done * d_front.size(), d_observations.end(), 0.0F);
    return true;
}

} // namespace gr::uwbstc
