// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/tags.h>
#include <gnuradio/uwbstc/link_setup.h>

namespace gr::uwbstc
{

struct received_array {
    std::vector<int> symbols;
    std::vector<float> llrs;
};

//! Runs the plain receiver on a whole stream, for Python. Unless the link's timing is
//! "acquire", its bursts start exactly at their tags. The link's channel is not used.
UWBSTC_API received_array receive_array(const link_setup& link,
                                        const std::vector<const float*>& antennas,
                                        std::int64_t samples,
                                        std::vector<gr::tag_t> tags,
                                        bool is_soft);

} // namespace gr::uwbstc
