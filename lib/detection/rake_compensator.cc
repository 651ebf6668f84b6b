// SPDX-License-Identifier: GPL-3.0-or-later
#include "detection/rake_compensator.h"

#include <algorithm>

namespace gr::uwbstc
{

rake_compensator::rake_compensator(const front_end& front,
                                   const detector_choice& choice,
                                   int burst)
    : clock_compensator(front, choice, burst),
      // The front end owns the code.
      d_encoder({ code_base::pointer(), &front.code() }),
      d_amplitudes(front.code().antennas() * front.code().slots())
{
}

void rake_compensator::guess_pulses(const int* symbols, int length)
{
    const code_base& code = d_front.code();
    const int training = code.training_codewords();
    const int slots = code.slots();
    const int senders = code.antennas();
    d_search.pulses.clear();
    d_encoder.start_burst();
    for (int k = 0; k < length; ++k) {
        d_encoder.encode(symbols +
                             std::max(k - training, 0) * code.symbols_per_codeword(),
                         d_amplitudes.data());
        for (int slot = 0; slot < code.data_slots(); ++slot) {
            for (int antenna = 0; antenna < senders; ++antenna) {
                if (const float amplitude = d_amplitudes[antenna * slots + slot];
                    amplitude != 0) {
                    d_search.pulses.push_back({ k * slots + slot, antenna, amplitude });
                }
            }
        }
    }
}

void rake_compensator::decide_start(const burst_view& input,
                                    const delay_line& delays,
                                    int length,
                                    int* symbols)
{
    const int codewords = length - d_front.code().training_codewords();
    if (codewords > 0) {
        d_inner->detect(
            align({ input.observations, codewords, true, input.channels }, delays),
            symbols);
    }
    guess_pulses(symbols, length);
}

// Wrong decisions can suit a wrong line, but not the true channel as well.
clock_compensator::delay_line
rake_compensator::best_opening(const burst_view& input, int length, int* symbols)
{
    delay_line best;
    float best_match = 0;
    for (const double share : { -0.85, -0.45, 0.0, 0.45, 0.85 }) {
        for (const double start : { -0.3, 0.3 }) {
            delay_line tried{ start, share * d_search.most_slope() };
            decide_start(input, tried, length, symbols);
            if (const float match = d_search.fit(input.observations, tried);
                match > best_match) {
                best = tried;
                best_match = match;
            }
        }
    }
    return best;
}

clock_compensator::delay_line rake_compensator::find_delays(const burst_view& input,
                                                            int* symbols)
{
    // A short start is noisy enough to mislead, so there every slope gets another chance.
    constexpr int longest_scanned = 32;
    // Lengths are counted with the training, which needs no decisions.
    const int whole = d_front.code().training_codewords() + input.codewords;
    const double drift = d_search.most_slope() * d_front.timing().codeword_samples();
    int length = std::max(
        static_cast<int>(std::min(d_search.tolerance() / drift, 1.0 * whole)), 2);
    delay_line delays;
    if (d_knows_channel) {
        length *= 4;
        delays = best_opening(input, std::min(length, whole), symbols);
    }
    for (;; length *= 2) {
        decide_start(input, delays, std::min(length, whole), symbols);
        delay_line rival = delays;
        if (length <= longest_scanned) {
            rival.slope = d_search.scan(input.observations, d_front.taps())[0].slope;
        }
        if (!d_knows_channel) {
            delays.slope = d_search.polish(input.observations, rival.slope);
        } else if (const float match = d_search.fit(input.observations, delays);
                   length <= longest_scanned &&
                   d_search.fit(input.observations, rival) > match) {
            delays = rival;
        }
        if (length >= whole) {
            return delays;
        }
    }
}

} // namespace gr::uwbstc
