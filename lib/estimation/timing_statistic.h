// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "estimation/burst_model.h"

#include <vector>

/*!
 * \file
 * The statistic by which bursts are detected and timed.
 *
 * The samples are the sum of each antenna's pulses through an unknown response, and
 * Gaussian noise of an unknown level. For a start that is tried, a least-squares fit of
 * the responses splits the matched filter's output into what it explains, with the mean
 * square a over p dimensions, and the residual, with b over q. On noise alone a and b
 * have one variance, whose estimate is m = (p a + q b) / (p + q). Twice the log of the
 * generalised likelihood ratio against that is
 *
 *     z^2 = p ln(m / a) + q ln(m / b),
 *
 * and z, with the sign of a - b, is standard normal on noise, at any scale. So a
 * threshold follows from a probability of false alarm, and the z of several bursts add
 * up.
 *
 * Two nested fits use it:
 *
 * - Energy (noncoherent). Every cell has a response of its own within a window, and the
 *   residual is the quiet stretch between the cells. That needs no knowledge of the data.
 *   It shows that there is a signal, and where within a cell.
 * - Known codewords (coherent). The pulses of an antenna share one response, and the
 *   residual is all else in the windows of those codewords. That shows which cell is the
 *   first. Where echoes leave no quiet stretch it stands alone, and is set against all
 *   the energy of those codewords.
 */
namespace gr::uwbstc
{

struct mean_square {
    double value;
    double dimensions;
};

//! The z above.
double deviate(const mean_square& explained, const mean_square& residual);

//! What noise exceeds with this probability at any of so many places.
double threshold_for(double false_alarm, double places = 1);

//! That noise passes for a burst where its neighbour predicts one.
constexpr double false_alarm_in_place = 1e-3;
//! That noise passes for a burst anywhere in the length of one.
constexpr double false_alarm_anywhere = 1e-5;
//! That one start outdoes another by chance.
constexpr double false_preference = 1e-4;
//! That chance passes for a DC offset, a drift, a wrong lock or a wrong code.
constexpr double false_diagnosis = 1e-7;

//! Energies within one window of the known codewords' cells, over all receive antennas.
struct known_energies {
    std::vector<double> explained; //!< by each transmit antenna's response
    double total = 0;
    double level = 0; //!< the mean of a cell in the whole head, if that is known
    int cells = 0;    //!< that `total` is from
};

//! The z of the known codewords.
double known_deviate(const burst_model& model, const known_energies& seen);

//! The sum of squares, also where that does not fit a float.
double energy_of(const float* values, int count);

} // namespace gr::uwbstc
