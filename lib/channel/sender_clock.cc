// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/sender_clock.h"

#include "channel/draws.h"
#include "support/checks.h"
#include "support/seeds.h"

namespace gr::uwbstc
{
namespace
{

double delay_samples(std::string_view name, double seconds, double sample_rate, int most)
{
    if (std::isnan(seconds) || seconds < 0 || std::round(seconds * sample_rate) > most) {
        refuse("{} is {}, but must be from 0 to {} ({} samples)",
               name,
               with_unit(seconds, "s"),
               with_unit(most / sample_rate, "s"),
               most);
    }
    return seconds * sample_rate;
}

} // namespace

bool sender_clock::is_needed(const channel_impairments& impairments)
{
    return impairments.clock_offset != 0 || impairments.jitter != 0 ||
           impairments.unknown_start != 0 || impairments.asynchrony != 0;
}

sender_clock::sender_clock(const channel_impairments& impairments,
                           double sample_rate,
                           std::uint64_t seed)
    : d_sample_rate(sample_rate),
      d_start(
          uniform_from(stream_seed(seed, random_use::start)) *
          delay_samples(
              "unknown_start", impairments.unknown_start, sample_rate, longest_delay)),
      d_asynchrony(delay_samples(
          "asynchrony", impairments.asynchrony, sample_rate, longest_delay)),
      d_jitter_seed(stream_seed(seed, random_use::jitter)),
      d_lateness_seed(stream_seed(seed, random_use::lateness))
{
    retune(impairments, 0);
}

void sender_clock::retune(const channel_impairments& impairments, std::int64_t sent)
{
    const double ppm =
        checked_real("clock_offset", impairments.clock_offset, -1000, 1000);
    d_jitter = delay_samples("jitter", impairments.jitter, d_sample_rate, 1024);
    d_anchor_due = due(static_cast<double>(sent));
    d_anchor_sent = static_cast<double>(sent);
    d_stretch = 1 / (1 + 1e-6 * ppm);
}

double sender_clock::lateness(std::int64_t sent, std::uint64_t burst) const
{
    const double of_burst =
        d_asynchrony * uniform_from(random_word(d_lateness_seed, burst));
    if (d_jitter == 0) {
        return of_burst;
    }
    return of_burst +
           d_jitter * normal_pair_from(random_word(d_jitter_seed, sent)).real();
}

double sender_clock::most_early() const { return largest_normal * d_jitter; }

} // namespace gr::uwbstc
