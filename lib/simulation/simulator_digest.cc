// SPDX-License-Identifier: GPL-3.0-or-later
#include "support/seeds.h"

#include <gnuradio/uwbstc/simulator_digest.h>

#include <fmt/format.h>

namespace gr::uwbstc
{

std::string simulator_digest()
{
    // Raise it with any change, in C++ or Python, after which the same settings and seed
    // give other counts. Then run tools/pin-counts.
    constexpr int simulator_version = 3;
    // Scrambled, since a spreadsheet would take 0000000000000001 for a number.
    return fmt::format("{:016x}", random_word(0, simulator_version));
}

} // namespace gr::uwbstc
