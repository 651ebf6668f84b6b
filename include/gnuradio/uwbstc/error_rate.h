// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/uwbstc/api.h>

#include <cstdint>

namespace gr::uwbstc
{

/*!
 * \brief Counts the symbols that differ between two streams.
 *
 * It stores sent symbols until their decisions arrive, so a long burst cannot stall the
 * flowgraph. Where the received stream loses or gains symbols, it finds its place again
 * by the data, within about 256 symbols, and the lost ones count as errors. The methods
 * may be called from any thread.
 *
 * - Inputs: int, the sent symbols; int, the received symbols.
 * - Output (optional): float, the error rate after each received symbol, for a number
 *   sink. A run of 1s follows each `max_wait` without one, and a stream that ends empty.
 * - Tags: none pass.
 */
class UWBSTC_API error_rate : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<error_rate>;

    //! \param memory the output covers this many of the latest symbols, up to 2^26, so
    //!        that it follows a slider; 0 for all of them
    //! \param max_wait seconds, from 0.01; with infinity, a pause gives no output
    static sptr make(int memory = 0, double max_wait = 1.0);

    virtual std::uint64_t symbols() const = 0; //!< compared since the last reset()
    virtual std::uint64_t errors() const = 0;  //!< wrong since the last reset()
    virtual std::uint64_t lost() const = 0;    //!< those of both that never arrived
    virtual void reset() = 0;                  //!< starts counting anew
};

} // namespace gr::uwbstc
