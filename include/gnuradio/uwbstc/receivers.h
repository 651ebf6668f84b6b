// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/uwbstc/api.h>

#include <string>
#include <vector>

namespace gr::uwbstc
{

//! One of the values that the decoder's `receiver` takes besides "auto".
struct receiver_info {
    std::string name;
    std::string label;  //!< for a menu
    std::string help;   //!< one line
    bool differential;  //!< whether it serves the differential codes, or the others
    bool needs_channel; //!< whether it works only with the true channel
};

//! Every receiver. Those of the differential codes come first, from worst to best.
UWBSTC_API std::vector<receiver_info> receivers();

} // namespace gr::uwbstc
