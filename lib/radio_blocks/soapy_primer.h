// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>

namespace gr::uwbstc
{

/*!
 * \brief Opens a stream with a burst of silence that a Soapy sink may throw away.
 *
 * The sink of GNU Radio 3.10.5 never initialises its count of a burst's remaining
 * samples. So it takes the first length tag for a fault ("tPtG"), drops all that is in
 * its buffer, and goes on dropping until a tag happens to lie at the front. It is in step
 * at once if the first burst is all that it finds.
 */
class soapy_primer
{
public:
    static constexpr int samples = 16;

    void restart() { d_state = state::unsent; }

    //! Call it first in general_work(). If true, it has written and tagged `samples`.
    bool write_or_wait(gr::block& block, const gr_vector_void_star& outputs);

private:
    enum class state { unsent, unread, over };
    state d_state = state::unsent;
};

} // namespace gr::uwbstc
