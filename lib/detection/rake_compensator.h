// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/codeword_encoder.h"
#include "detection/clock_compensator.h"

#include <vector>

namespace gr::uwbstc
{

//! A Rake's fingers fail after a sample or so of drift. So this decides the start of the
//! burst, measures the slope on that, and doubles the length until it has the whole.
class rake_compensator final : public clock_compensator
{
public:
    rake_compensator(const front_end& front, const detector_choice& choice, int burst);

private:
    delay_line find_delays(const burst_view& input, int* symbols) override;

    //! Decides the first `length` codewords under a line, and guesses their pulses.
    void decide_start(const burst_view& input,
                      const delay_line& delays,
                      int length,
                      int* symbols);

    //! The line that suits the true channel best, of a few that are tried from scratch.
    delay_line best_opening(const burst_view& input, int length, int* symbols);

    //! Gives the search the first `length` codewords, training included.
    void guess_pulses(const int* symbols, int length);

    codeword_encoder d_encoder;
    std::vector<float> d_amplitudes;
};

} // namespace gr::uwbstc
