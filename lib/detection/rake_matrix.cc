// SPDX-License-Identifier: GPL-3.0-or-later
#include "detection/rake_matrix.h"

#include "support/checks.h"

#include <gnuradio/uwbstc/limits.h>

#include <algorithm>

namespace gr::uwbstc
{

rake_matrix::rake_matrix(const front_end& front)
    : d_front(front),
      d_wraps(front.spacing() ==
              front.code().positions() * front.timing().waveform().slot_samples()),
      d_reach(front.code().antennas())
{
    const code_base& code = front.code();
    const Eigen::Index rows = code.positions() * front.slot_size();
    const Eigen::Index columns = code.antennas() * code.positions();
    if (rows * columns > limits::channel_samples) {
        refuse("the channel matrix is {} x {}, but the limit is {} entries: use fewer "
               "positions, fingers or antennas",
               rows,
               columns,
               limits::channel_samples);
    }
    d_matrix.setZero(rows, columns);
    d_first_column.resize(rows);
}

std::pair<int, int> rake_matrix::support(int column) const
{
    const int positions = d_front.code().positions();
    const int first = column % positions * d_front.slot_size();
    return d_wraps
               ? std::pair(0, rows())
               : std::pair(first, std::min(d_reach[column / positions], rows() - first));
}

void rake_matrix::set_antenna(int from, const float* first_column)
{
    const int positions = d_front.code().positions();
    const int row = d_front.slot_size();
    int reach = rows();
    while (reach > 0 && first_column[reach - 1] == 0) {
        --reach;
    }
    const int stale = std::max(reach, std::exchange(d_reach[from], reach));
    for (int sent = 0; sent < positions; ++sent) {
        double* column = &d_matrix(0, from * positions + sent);
        std::copy_n(
            first_column, std::min(stale, (positions - sent) * row), column + sent * row);
        const float* last_slots = first_column + (positions - sent) * row;
        for (int start = 0; d_wraps && start < sent * row; start += d_front.taps()) {
            std::copy_n(last_slots + start, d_front.taps() - 1, column + start + 1);
        }
    }
}

void rake_matrix::set_channel(const channel_state& channel)
{
    for (int from = 0; from < d_front.code().antennas(); ++from) {
        for (int lag = 0; lag < d_front.code().positions(); ++lag) {
            d_front.respond(
                channel, from, lag, &d_first_column[lag * d_front.slot_size()]);
        }
        set_antenna(from, d_first_column.data());
    }
}

} // namespace gr::uwbstc
