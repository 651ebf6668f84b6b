// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "acquisition/sample_span.h"
#include "detection/front_end.h"

#include <cstdint>
#include <vector>

namespace gr::uwbstc
{

//! Samples from the start of a slot that a front end reads.
int slot_span(const front_end& front);

//! The latest that a codeword's last slot can start, in samples after the codeword's.
int last_slot_start(const slot_timing& timing);

/*!
 * What is known of a burst before it is decided.
 *
 * Its energy arrives in cells. A cell is a slot, or a frame where the receiver's taps
 * reach across the slots. Only the head of a long burst is looked at.
 */
struct burst_shape {
    struct known_pulse {
        int start;
        float amplitude;
    };

    //! \param front one that follows no drift: its taps tell what is worth catching
    burst_shape(const front_end& front, int burst);

    //! Writes an antenna's correlation with the pulse at `count` starts.
    void filter(const sample_span& samples,
                int antenna,
                std::int64_t from,
                int count,
                float* out) const;

    std::vector<float> pulse;
    int antennas;        //!< at the receiver
    std::int64_t length; //!< samples of a burst
    int codeword;        //!< samples of a codeword
    int head;            //!< samples of the codewords that are looked at
    int period;          //!< samples from a cell to the next, without hopping
    int extent;          //!< samples of a cell that the receiver reads
    int window;          //!< samples in which a cell's energy is measured

    std::vector<int> cells;     //!< the start of each in the head
    std::vector<int> positions; //!< the starts of the slots within a cell
    std::vector<int> taps;      //!< the pulse starts within a cell that the receiver sees

    std::vector<std::vector<known_pulse>> training; //!< by transmit antenna
    int training_cells = 0;                         //!< the first of `cells`
    int codeword_cells = 0;
    //! The cells of a codeword that hold pulses, for each codeword of a small code whose
    //! pulses are all alike; otherwise empty.
    std::vector<std::vector<int>> patterns;
    double training_share = 0; //!< of the head's energy
    double cell_energy = 0;    //!< the mean that one antenna sends
};

} // namespace gr::uwbstc
