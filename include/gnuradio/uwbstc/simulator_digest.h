// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/uwbstc/api.h>

#include <string>

namespace gr::uwbstc
{

//! Sixteen hexadecimal digits that name the simulator's version. They change when the
//! same settings and seed give other counts.
UWBSTC_API std::string simulator_digest();

} // namespace gr::uwbstc
