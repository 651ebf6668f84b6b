// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/sync_block.h>
#include <gnuradio/uwbstc/code.h>
#include <gnuradio/uwbstc/fallible.h>
#include <gnuradio/uwbstc/waveform.h>

namespace gr::uwbstc
{

/*!
 * \brief A half-duplex amplify-and-forward relay with one antenna.
 *
 * Relay k listens with a Rake in symbol times 4k and 4k + 1 of each codeword. It combines
 * the fingers, amplifies by the paper's matrix Psi, and sends the result in the next two
 * symbol times. Otherwise it is silent. For the fingers y of a symbol time, and the
 * matrix H from the source's two amplitudes to them, it sends the amplitudes
 * \f[
 *   \Psi H^T y, \quad
 *   \Psi = \sqrt{\beta_2} \left(H^T H\, (\beta_1 H^T H + \sigma^2 I)\right)^{-1/2},
 * \f]
 * where \f$\sigma^2\f$ is the noise variance over code::bits_per_symbol_time().
 *
 * - Input: float, from the channel between source and relay.
 * - Output: float, for the channel between relay and destination.
 * - Tags: each burst gets "relay", a dictionary with "index". Unless the code has pilots
 *   the relay needs "channel", and adds it as "uplink". Of the others only "burst" and
 *   "uwbstc_sender" pass: the rest arrive by the direct path. It warns if the latter
 *   tells of another code or waveform.
 */
class UWBSTC_API relay : virtual public gr::sync_block, public fallible
{
public:
    using sptr = std::shared_ptr<relay>;

    /*!
     * \param code a relay code
     * \param index which relay this is, from 0 to K - 1
     * \param fingers Rake fingers, as many as the destination has
     */
    static sptr make(const code::sptr& code,
                     const waveform::sptr& waveform,
                     int index = 0,
                     int fingers = 5);
};

} // namespace gr::uwbstc
