// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/burst_timing.h"

#include "codes/preamble.h"

namespace gr::uwbstc
{

front_end receiver_settings::front() const
{
    const slot_timing timing(code, waveform);
    const int codewords = burst_with_preamble(burst, preamble);
    const bool is_whole =
        front_end(timing, antennas, window, fingers, 0, rule).is_whole();
    return { timing,
             antennas,
             window,
             fingers,
             drift_margin(timing, codewords, clock_ppm, is_whole),
             rule };
}

std::string off_grid_warning(std::int64_t sample, std::int64_t slip)
{
    return fmt::format(
        "the burst at sample {} is {:+d} samples off the grid of the one before: if "
        "samples were lost or added inside that one, the rest of it is wrong. If a block "
        "such as Stream to Vector has rounded the tag, this burst is: put a Tag Gate "
        "behind that block",
        sample,
        slip);
}

} // namespace gr::uwbstc
