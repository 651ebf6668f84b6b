// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/vector_kernels.h"

#include <gnuradio/uwbstc/instruction_set.h>

namespace gr::uwbstc
{

std::string instruction_set() { return kernels::instruction_set(); }

} // namespace gr::uwbstc
