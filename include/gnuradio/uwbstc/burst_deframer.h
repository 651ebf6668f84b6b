// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/uwbstc/fallible.h>

namespace gr::uwbstc
{

/*!
 * \brief Strips the placeholders and the padding that burst_framer added.
 *
 * It drops what lies between bursts. Where the next burst cuts one short, zeros stand
 * for the symbols that are lost, so that later ones keep their places.
 *
 * - Input: int, bursts of symbols. A stream without any burst is an error().
 * - Output: int, the data symbols.
 * - Tags: consumes "burst"; others move with their symbols.
 */
class UWBSTC_API burst_deframer : virtual public gr::block, public fallible
{
public:
    using sptr = std::shared_ptr<burst_deframer>;

    //! \param soft_bits above 0, it takes the decoder's soft output instead: vectors of
    //!        this many floats in, and plain floats out
    static sptr make(int soft_bits = 0);

    //! Data symbols whose samples never came, of the bursts that began.
    virtual std::uint64_t lost() const = 0;
};

} // namespace gr::uwbstc
