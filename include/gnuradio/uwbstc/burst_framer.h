// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/uwbstc/code.h>
#include <gnuradio/uwbstc/fallible.h>

namespace gr::uwbstc
{

/*!
 * \brief Cuts a symbol stream into bursts.
 *
 * Each burst gets zeros as placeholders for the code's reference or training, which the
 * encoders fill in, and then the known symbols of the preamble, if it has one. When the
 * input ends or pauses, the burst is padded with zeros.
 *
 * - Input: int, symbols. One outside the alphabet is an error().
 * - Output: int, whole bursts.
 * - Tags: writes "burst" (see burst_tag); others move with their symbols.
 */
class UWBSTC_API burst_framer : virtual public gr::block, public fallible
{
public:
    using sptr = std::shared_ptr<burst_framer>;

    /*!
     * \param burst data codewords in a burst
     * \param max_wait seconds for which symbols wait for their burst to fill; infinity
     *        pads only at the end of the stream
     * \param preamble known codewords in front of the data; the receiver needs the same
     */
    static sptr
    make(const code::sptr& code, int burst = 64, double max_wait = 0.1, int preamble = 0);
};

} // namespace gr::uwbstc
