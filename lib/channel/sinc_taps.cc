// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/sinc_taps.h"

#include "channel/draws.h"

#include <gnuradio/fft/window.h>

#include <vector>

namespace gr::uwbstc
{

const sinc_row& sinc_taps(double fraction)
{
    constexpr int phases = 512;
    static const std::vector<sinc_row> table = [] {
        const auto window = gr::fft::window::kaiser(2 * sinc_reach * phases + 1, 5.0);
        std::vector<sinc_row> rows(phases + 1);
        for (int phase = 0; phase <= phases; ++phase) {
            for (int tap = 0; tap < 2 * sinc_reach; ++tap) {
                const int place = (tap + 1) * phases - phase;
                const int from_peak = place - sinc_reach * phases;
                const double angle = full_turn / 2 * from_peak / phases;
                rows[phase][tap] = static_cast<float>(
                    from_peak == 0 ? 1 : window[place] * std::sin(angle) / angle);
            }
        }
        return rows;
    }();
    return table[std::lround(fraction * phases)];
}

} // namespace gr::uwbstc
