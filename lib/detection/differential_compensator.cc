// SPDX-License-Identifier: GPL-3.0-or-later
#include "detection/differential_compensator.h"

#include "detection/best_index.h"
#include "kernels/vector_kernels.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::uwbstc
{

differential_compensator::differential_compensator(const front_end& front,
                                                   const detector_choice& choice,
                                                   int burst)
    : clock_compensator(front, choice, burst),
      // A window that reached into the next slot would hold its pulse too.
      d_extension(std::min(
          front.margin() - drift_guard,
          (front.timing().waveform().slot_samples() - d_plain_front.taps()) / 2)),
      d_filter(front.timing().pulse(0), d_plain_front.taps() + 2 * d_extension),
      d_width(d_filter.length()),
      d_first_guess(front.code(), front.antennas() * d_width),
      d_guess(front.code(), d_plain_front.slot_size())
{
}

void differential_compensator::guess_pulses(const std::vector<int>& indices)
{
    const differential_metrics& metrics = d_guess.metrics();
    d_search.pulses.clear();
    for (int k = 0; k < static_cast<int>(indices.size()); ++k) {
        for (const auto& [antenna, slot, amplitude] :
             metrics.codebook().pulses(indices[k])) {
            d_search.pulses.push_back({ k * metrics.slots() + slot, antenna, amplitude });
        }
    }
}

int differential_compensator::best_start(double slope)
{
    const std::vector<float>& sum = d_search.sum(d_filtered.data(), d_width, slope);
    const int length = d_width + 2 * d_front.margin();
    std::vector<float> before(length + 1); // the energy ahead of each tap
    for (std::size_t first = 0; first < sum.size(); first += length) {
        for (int tap = 0; tap < length; ++tap) {
            before[tap + 1] += sum[first + tap] * sum[first + tap];
        }
    }
    std::partial_sum(before.begin(), before.end(), before.begin());
    // The window must stay within the extended one to the end of the burst.
    const double drift =
        slope * d_first_guess.blocks() * d_front.timing().codeword_samples();
    const int earliest =
        std::min(-d_extension - static_cast<int>(std::min(drift, 0.0)), 0);
    const int latest = std::max(d_extension - static_cast<int>(std::max(drift, 0.0)), 0);
    running_best winner;
    for (int start = earliest; start <= latest; ++start) {
        const int first = d_front.margin() + d_extension + start;
        winner.offer(start, before[first + d_plain_front.taps()] - before[first]);
    }
    return winner.index;
}

float differential_compensator::refine(const burst_view& input, double slope)
{
    guess_pulses(d_first_guess.indices());
    const int start = d_extension + best_start(slope);
    const int taps = d_plain_front.taps();
    d_guess.start(input);
    d_shifted.assign(d_guess.burst_size(), 0.0F);
    for (int window = 0; window < d_guess.burst_size() / taps; ++window) {
        const int first =
            start + static_cast<int>(std::lround(
                        slope * d_search.time_of(window / d_front.antennas())));
        const int skipped = std::max(-first, 0);
        const int count = std::min(taps, d_width - first) - skipped;
        if (count > 0) {
            std::copy_n(&d_filtered[window * d_width + first + skipped],
                        count,
                        &d_shifted[window * taps + skipped]);
        }
    }
    d_guess.indices() = d_first_guess.indices();
    d_guess.look_at(d_shifted.data());
    d_guess.refine();
    const volk::vector<float>& sum = d_guess.channel_template();
    return kernels::dot(sum.data(), sum.data(), sum.size());
}

clock_compensator::delay_line
differential_compensator::find_delays(const burst_view& input, int* /*symbols*/)
{
    d_first_guess.start(input);
    d_filtered.resize(d_first_guess.burst_size());
    const int windows = d_front.code().slots() * d_front.antennas();
    const band_filter::source in{ input.observations + d_front.margin() - d_extension,
                                  d_front.taps(),
                                  d_first_guess.blocks() * windows };
    d_first_guess.look_at(d_filtered.data(), [&](int k) {
        d_filter.apply(in, k * windows, windows, d_filtered.data());
    });
    d_first_guess.search_sequence();
    guess_pulses(d_first_guess.indices());

    constexpr std::size_t most_rivals = 4;
    constexpr float clear_lead = 1.2F;
    const auto peaks = d_search.scan(d_filtered.data(), d_width);
    std::size_t rivals = 1;
    while (rivals < std::min(peaks.size(), most_rivals) &&
           clear_lead * peaks[rivals].energy > peaks[0].energy) {
        ++rivals;
    }
    drift_search::candidate best{ peaks[0].slope, 0 };
    std::vector<int> indices = d_first_guess.indices();
    for (std::size_t i = 0; rivals > 1 && i < rivals; ++i) {
        if (const float energy = refine(input, peaks[i].slope); energy > best.energy) {
            best = { peaks[i].slope, energy };
            indices = d_guess.indices();
        }
    }
    guess_pulses(indices);
    const double slope = d_search.polish(input.observations, best.slope);
    return { d_knows_channel ? 0.0 : best_start(slope), slope };
}

} // namespace gr::uwbstc
