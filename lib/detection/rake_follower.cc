// SPDX-License-Identifier: GPL-3.0-or-later
#include "detection/rake_follower.h"

#include <algorithm>

namespace gr::uwbstc
{

rake_follower::rake_follower(const front_end& front,
                             const detector_choice& choice,
                             int burst)
    : drift_follower(front, choice, burst),
      // The front end owns the code.
      d_encoder({ code_base::pointer(), &front.code() }),
      d_amplitudes(front.code().antennas() * front.code().slots())
{
}

void rake_follower::guess_pulses(const int* symbols, int length)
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

drift_follower::delay_line rake_follower::find_delays(const burst_view& input,
                                                      int* symbols)
{
    // A short start is noisy enough to mislead, so there every slope gets another chance.
    constexpr int longest_scanned = 32;
    const int training = d_front.code().training_codewords();
    const double drift = d_search.most_slope() * d_front.timing().codeword_samples();
    delay_line delays;
    // Counted with the training, which needs no decisions.
    int length = std::max(static_cast<int>(std::min(d_search.tolerance() / drift,
                                                    1.0 * training + input.codewords)),
                          2);
    for (;; length *= 2) {
        const int codewords = std::clamp(length - training, 0, input.codewords);
        if (codewords > 0) {
            d_inner->detect(
                align({ input.observations, codewords, true, input.channels }, delays),
                symbols);
        }
        guess_pulses(symbols, std::min(length, training + codewords));
        if (length <= longest_scanned) {
            delays.slope = d_search.scan(input.observations, d_front.taps())[0].slope;
        }
        delays.slope = d_search.polish(input.observations, delays.slope);
        if (codewords == input.codewords) {
            return delays;
        }
    }
}

} // namespace gr::uwbstc
