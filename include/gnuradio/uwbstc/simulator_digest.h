// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/uwbstc/api.h>

#include <string>

namespace gr::uwbstc
{

//! Sixteen hexadecimal digits that change with any C++ source that a simulation can run,
//! and are the same wherever those sources are built.
UWBSTC_API std::string simulator_digest();

} // namespace gr::uwbstc
