// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "front/front_end.h"

#include <Eigen/Core>

#include <utility>
#include <vector>

namespace gr::uwbstc
{

/*!
 * The papers' channel matrix, from the amplitudes [transmit antenna][position] of a
 * symbol time to its observations [position][antenna][tap].
 *
 * Echoes leak between positions, but a later pulse is just a delayed earlier one. So the
 * column of an antenna's first position gives all its others, and is all that training
 * has to measure.
 */
class rake_matrix
{
public:
    explicit rake_matrix(const front_end& front);

    int rows() const { return static_cast<int>(d_matrix.rows()); }
    const Eigen::MatrixXd& matrix() const { return d_matrix; }

    //! The first row of a column that may not be zero, and how many there are from it on.
    std::pair<int, int> support(int column) const;

    //! Sets an antenna's columns from the rows() observations of its first position.
    void set_antenna(int from, const float* first_column);

    //! Sets all columns from the true channel.
    void set_channel(const channel_state& channel);

private:
    const front_end& d_front;
    //! With fingers M slots apart, a pulse also reaches earlier positions' later fingers.
    const bool d_wraps;
    std::vector<int>
        d_reach; //!< by antenna: the rows of its first column up to its zeros
    Eigen::MatrixXd d_matrix;
    std::vector<float> d_first_column;
};

} // namespace gr::uwbstc
