// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/uwbstc/api.h>

#include <string>

namespace gr::uwbstc
{

//! The vector instructions chosen for this processor, such as "AVX2". Seeded results can
//! differ in rounding from one set to another.
UWBSTC_API std::string instruction_set();

} // namespace gr::uwbstc
