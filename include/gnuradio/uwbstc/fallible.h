// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/uwbstc/api.h>

#include <string>

namespace gr::uwbstc
{

/*!
 * \brief A block that can meet input which it cannot process.
 *
 * An exception would kill the block's thread and leave the flowgraph hanging. So such a
 * block logs the cause, ends the stream, and keeps the message for the program.
 */
class UWBSTC_API fallible
{
public:
    virtual ~fallible() = default;

    //! Why the block ended the stream; empty if it has not.
    virtual std::string error() const = 0;
};

} // namespace gr::uwbstc
