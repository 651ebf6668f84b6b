// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/sync_decimator.h>
#include <gnuradio/uwbstc/code.h>
#include <gnuradio/uwbstc/fallible.h>

namespace gr::uwbstc
{

/*!
 * \brief Turns symbols into pulse amplitudes, scaled to an energy of 1 per bit.
 *
 * The amplitudes are code::encode() times \f$\sqrt{b / E}\f$, for codewords of b bits
 * and mean energy E. A relay code's are also scaled as code::relay() says.
 *
 * Without bursts, a codeword that is not full when the input ends or pauses for
 * `max_wait` is padded, and a tag tells the decoder so.
 *
 * - Input: int, symbols, or codeword indices for a differential code. One outside the
 *   alphabet is an error().
 * - Outputs: one per transmit antenna; a vector of code.slots() floats per codeword.
 * - Tags: the code's training replaces the placeholders after a "burst" tag. All pass,
 *   to every output. The stream and each burst start with "uwbstc_sender", which
 *   describes the code to later blocks.
 */
class UWBSTC_API encoder : virtual public gr::sync_decimator, public fallible
{
public:
    using sptr = std::shared_ptr<encoder>;

    /*!
     * \param code gives the number of outputs and the length of their vectors
     * \param max_wait seconds for which symbols outside a burst wait for their codeword
     *        to fill; infinity for the end of the input
     */
    static sptr make(const code::sptr& code, double max_wait = 0.1);
};

} // namespace gr::uwbstc
