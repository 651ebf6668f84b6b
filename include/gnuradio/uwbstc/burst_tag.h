// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/uwbstc/api.h>
#include <pmt/pmt.h>

namespace gr::uwbstc
{

/*!
 * \brief The stream tag "burst", on the first item of every burst.
 *
 * Its value is a dictionary with the three members as keys. All count symbols, whatever
 * the stream holds.
 */
struct UWBSTC_API burst_tag {
    int training = 0; //!< symbols of the reference or training, and of the preamble
    int data = 0;     //!< symbols after those, padding included
    int valid = 0;    //!< symbols of `data` that are not padding

    static pmt::pmt_t key();   //!< the symbol "burst"
    pmt::pmt_t to_pmt() const; //!< the tag's value
    //! Throws std::invalid_argument if the value is not such a dictionary.
    static burst_tag from_pmt(const pmt::pmt_t& value);
};

} // namespace gr::uwbstc
