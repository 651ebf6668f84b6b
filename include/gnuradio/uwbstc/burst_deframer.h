// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/uwbstc/fallible.h>

namespace gr::uwbstc
{

/*!
 * \brief Strips the placeholders and the padding that burst_framer added.
 *
 * - Input: int, bursts of symbols. A symbol outside any burst is an error().
 * - Output: int, the data symbols.
 * - Tags: consumes "burst"; others move with their symbols.
 */
class UWBSTC_API burst_deframer : virtual public gr::block, public fallible
{
public:
    using sptr = std::shared_ptr<burst_deframer>;

    static sptr make();
};

} // namespace gr::uwbstc
