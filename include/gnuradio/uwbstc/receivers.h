// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/uwbstc/api.h>

#include <string>
#include <vector>

namespace gr::uwbstc
{

//! One of the values that the decoder's `receiver` takes besides "auto".
struct receiver_info {
    std::string name;         //!< the value
    std::string label;        //!< for a menu
    std::string help;         //!< one line
    bool differential;        //!< whether it serves the differential codes, or the others
    bool needs_channel;       //!< whether it works only with the true channel
    bool serves_both = false; //!< whether it serves the other kind of code too
};

/*!
 * \brief Every receiver. Those of the differential codes come first, from worst to best.
 *
 * **Differential codes.** \f$Y_k\f$ is the output of correlator_bank for codeword k, with
 * a row for each slot and the windows of all receive antennas side by side. \f$C_c\f$ is
 * codeword c, with a row for each slot and a column for each transmit antenna. A symbol
 * is the difference of two indices, modulo the alphabet. Each receiver maximises:
 *
 * - `relative`, over the symbol s:
 *   \f$\sum_a \mathrm{tr}(C_a^T Y_{k-1} Y_k^T C_{a+s})\f$.
 * - `pair`, over two indices: \f$\mathrm{tr}(C_a^T Y_{k-1} Y_k^T C_b)\f$.
 * - `glrt`, over two indices: \f$\|C_a^T Y_{k-1} + C_b^T Y_k\|^2\f$.
 * - `viterbi`, over the indices of a burst:
 *   \f$\sum_k \|Z_k\|^2 + 2 \langle Z_{k-1}, Z_k \rangle\f$, with
 *   \f$Z_k = C_{c_k}^T Y_k\f$.
 * - `template`, over each index in turn, starting from `viterbi`:
 *   \f$\|Z_k\|^2 + 2 \langle Z_k, \sum_{j \ne k} Z_j \rangle\f$.
 * - `weighted`: the same, on windows that are filtered to the pulse's band. It then
 *   decides again, with sample n scaled by \f$\sqrt{\max(1 - N / P_n, 0.1)}\f$, where
 *   \f$P_n\f$ is the power of \f$\sum_k Z_k\f$ round that sample and N that of its noise.
 * - `notched`: as `weighted`, after the peaks of the windows' mean spectrum are scaled
 *   down to the level around them.
 * - `known-channel`, over each index: \f$\langle Z_k, H \rangle\f$, where H has the true
 *   windows of a pulse from each transmit antenna as its rows.
 *
 * These forms are for unitary codewords; other codebooks get their least-squares forms.
 *
 * **The other codes** have the receiver `ml`. \f$y_t\f$ is the output of correlator_bank
 * for symbol time t, as `[position][antenna][finger]`. \f$x_t\f$ is the amplitudes that a
 * codeword sends then, as `[antenna][position]`. H takes the one to the other, with the
 * echoes that leak between positions. The decoder's `csi` says where it comes from.
 *
 * - Linear codes and codebooks minimise \f$\sum_t \|y_t - H x_t\|^2\f$.
 * - With `csi` "none", as for `transmitted-reference` and `energy-detection`, a unitary
 *   codebook maximises \f$\|C_c^T Y_k\|^2\f$.
 * - Relay codes do the same over the direct and relayed paths together, after whitening
 *   the noise that each relay forwards.
 * - STOMP maximises \f$\frac{a}{2} \|Y_l\|^2 + \langle T, Y_l \rangle\f$ over the symbol
 *   l, whose slots hold \f$Y_l\f$. The data's amplitude is a, and T is the sum of the
 *   training's observations, each times its amplitude. With `csi` "none", T is 0. With
 *   "perfect", it maximises \f$\langle H, Y_l \rangle\f$.
 *
 * **The equaliser** works for `weighted`, `notched`, `known-channel` and `ml` when the
 * window is longer than a slot. It also serves `csi` "decision-directed", a Rake whose
 * fingers the decoder places, and `notched` for the codes with a Rake. Over the burst's
 * samples y, it lowers \f$\sum_n (y[n] - \sum_p a_p h_p[n - t_p])^2\f$, where pulse p has
 * the amplitude \f$a_p\f$, the time \f$t_p\f$ and its antenna's response \f$h_p\f$. It
 * replaces one codeword at a time, and fits the responses in between.
 */
UWBSTC_API std::vector<receiver_info> receivers();

} // namespace gr::uwbstc
