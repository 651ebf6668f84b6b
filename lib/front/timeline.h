// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "front/front_end.h"

#include <Eigen/Core>

#include <algorithm>
#include <vector>

namespace gr::uwbstc
{

//! A pulse of the data's shape, at a place after the start of its burst.
struct sent_pulse {
    int start;
    int antenna;
    float amplitude;
};

//! How much of a response lies among `size` values, and in the row in which it starts.
//! \param row 0 for none
inline int observed_reach(int start, Eigen::Index length, int row, Eigen::Index size)
{
    const Eigen::Index room = row > 0 ? row - start % row : size - start;
    return static_cast<int>(std::clamp<Eigen::Index>(room, 0, length));
}

/*!
 * The observations of one receive antenna in an order in which every pulse of a transmit
 * antenna gives the same response, from its own start on.
 *
 * Those of a whole front end are the samples. Otherwise each symbol time becomes a row,
 * with its observations in the order of their delays, and a response ends with its row.
 * Of a relay code, only the times in which the source speaks alone are there.
 */
class timeline
{
public:
    //! Where a slot's pulse lies in one frame.
    struct place {
        int start; //!< after the codeword's
        int slot;
    };

    //! \param front without a margin; it must outlive this
    explicit timeline(const front_end& front);

    const front_end& front() const { return d_front; }
    int length() const { return d_length; } //!< of a response
    int row() const { return d_row; }       //!< 0 where responses run on
    int span() const { return d_span; }     //!< of a codeword
    int position_step() const { return d_position_step; }
    //! Takes a slot's amplitude to that of each of its pulses.
    float pulse_gain() const { return d_row > 0 ? 1 : d_front.timing().frame_gain(); }
    //! What one ray gives; a single 1 for the fingers of a Rake.
    const std::vector<float>& shape() const { return d_shape; }

    //! Those of the data slots, in the order of their starts.
    void find_places(int codeword, std::vector<place>& places) const;

    //! \param amplitudes of a burst's first codewords, as [codeword][antenna][slot]
    std::vector<sent_pulse> pulses(const float* amplitudes, int codewords) const;

    Eigen::VectorXf gather(const float* observations, int codewords, int antenna) const;
    //! Undoes gather().
    void scatter(const Eigen::VectorXf& values, int antenna, float* observations) const;

    //! The same for the observations of one symbol time, if that makes a row.
    void gather_row(const float* slots, int antenna, float* values) const;
    void scatter_row(const float* values, int antenna, float* slots) const;

    //! By receive antenna, with a column for each transmit antenna.
    std::vector<Eigen::MatrixXf> responses(const channel_state& channel) const;

private:
    //! Calls copy(observations, values) with two views of the same shape.
    template <class Observed, class Value, class Copy>
    void match_row(Observed* slots, Value* values, Copy copy) const;
    template <class Observed, class Value, class Copy>
    void match(Observed* observations,
               int codewords,
               int antenna,
               Value* values,
               Copy copy) const;

    const front_end& d_front;
    //! With fingers M slots apart, a pulse also reaches earlier positions' later fingers.
    const bool d_wraps;
    const int d_row;
    const int d_position_step;
    int d_length;
    int d_span;
    std::vector<int> d_times; //!< the symbol times that have a row
    std::vector<float> d_shape;
};

} // namespace gr::uwbstc
