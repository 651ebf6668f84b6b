// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "front/timeline.h"

#include <cstdint>
#include <vector>

namespace gr::uwbstc
{

//! Clocks this far apart are followed even if the receiver is told of less.
constexpr double least_clock_ppm = 100;

//! The windows on either side of a dense burst's that are compared with it.
constexpr int dense_rivals = 3;

//! Samples from the start of a slot that a front end reads.
int slot_span(const front_end& front);

//! The latest that a codeword's last slot can start, in samples after the codeword's.
int last_slot_start(const slot_timing& timing);

//! The amplitudes of a burst's first codewords, as [codeword][antenna][slot].
//! \param symbols those after the training, if the burst `is_framed`
std::vector<float> burst_amplitudes(const code_base& code,
                                    const int* symbols,
                                    int codewords,
                                    bool is_framed = true);

//! The pulses that those amplitudes become, frame by frame.
//! \param with_overlay whether overlaid training is listed too, as from further antennas
std::vector<sent_pulse> pulses_of(const slot_timing& timing,
                                  const std::vector<float>& amplitudes,
                                  bool with_overlay = false);

/*!
 * What is known of a burst before it is decided. All times are in samples.
 *
 * Its energy arrives in cells. A cell is a slot, or a frame where the slots lie so close
 * that their echoes mix. Only the head of a burst is looked at: the known codewords, and
 * up to 64 of data.
 *
 * A dense burst has a window that reaches over most of a frame or further, so it has no
 * quiet stretches. Only its known codewords are looked at, and its period is that window.
 */
struct burst_model {
    //! \param front without a margin
    //! \param is_framed false for a continuous stream, which has no known codewords
    burst_model(const front_end& front,
                int burst,
                int preamble,
                double clock_ppm,
                bool is_framed = true);

    bool is_dense() const { return !contrast.empty(); }
    int head_cells() const { return static_cast<int>(cells.size()); }
    int senders() const { return static_cast<int>(known_energy.size()); }
    //! Whether the known pulses can be told from data by their likeness to each other.
    bool has_repeats() const { return static_cast<int>(known.size()) > senders(); }
    //! Independent values of the matched filter's output in so many samples of a cell.
    double dimensions(int samples) const
    {
        return antennas * std::max(samples / correlation, 1.0);
    }

    std::vector<float> pulse;
    std::vector<float> overlay; //!< the pulse of overlaid training, if there is any
    double correlation = 0;     //!< the sum of squares of the pulse's autocorrelation
    int antennas;               //!< at the receiver
    double most_slope;          //!< the delay that two clocks can gain in a sample

    std::int64_t length; //!< of a burst
    int codeword;
    int symbol_time;
    int head;
    int known_span; //!< of the known codewords
    int span;       //!< from a burst's start to the last sample that its timing reads
    int period;     //!< from a cell to the next, without hopping
    int gap;        //!< in front of a cell, where a DC offset shows
    int extent;     //!< of a cell that the receiver reads
    int window;     //!< in which a cell's energy is measured

    std::vector<int> cells;     //!< the start of each in the head
    std::vector<int> positions; //!< the starts of the slots within a cell
    std::vector<int> taps;      //!< the delays at which the receiver sees every pulse
    bool has_fingers;           //!< rather than a window of samples
    bool has_fixed_cells;       //!< false with time hopping
    bool lacks_preamble; //!< whether the known codewords are too few for its window
    int codeword_cells;
    int known_cells;    //!< the first of `cells`
    double cell_energy; //!< the mean that the data send in one

    std::vector<sent_pulse> known;    //!< of reference or training, then of the preamble
    int training_pulses = 0;          //!< the first of `known`
    std::vector<double> known_energy; //!< by transmit antenna
    //! Of a dense burst: `known` less the mean of the data, with unit energy for each
    //! antenna.
    std::vector<sent_pulse> contrast;
};

} // namespace gr::uwbstc
