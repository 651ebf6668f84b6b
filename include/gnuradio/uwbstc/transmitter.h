// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/hier_block2.h>
#include <gnuradio/uwbstc/code.h>
#include <gnuradio/uwbstc/fallible.h>
#include <gnuradio/uwbstc/waveform.h>

namespace gr::uwbstc
{

/*!
 * \brief Chains bytes_to_symbols, burst_framer, differential_encoder (if the code is
 * differential), encoder and pulse_shaper.
 *
 * - Input: byte, or int for symbols.
 * - Outputs: one per transmit antenna; float.
 */
class UWBSTC_API transmitter : virtual public gr::hier_block2, public fallible
{
public:
    using sptr = std::shared_ptr<transmitter>;

    /*!
     * \param burst data codewords in a burst
     * \param item what the input holds: "bytes" or "symbols"
     * \param max_wait as for burst_framer
     * \param preamble as for burst_framer
     */
    static sptr make(const code::sptr& code,
                     const waveform::sptr& waveform,
                     int burst = 64,
                     const std::string& item = "bytes",
                     double max_wait = 0.1,
                     int preamble = 0);

    //! Bytes or symbols taken in so far. Those that stop() caught on their way are this,
    //! less the receiver's delivered().
    virtual std::uint64_t accepted() const = 0;
};

} // namespace gr::uwbstc
