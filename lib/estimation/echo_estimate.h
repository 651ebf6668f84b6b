// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "front/front_end.h"

#include <optional>
#include <vector>

namespace gr::uwbstc
{

/*!
 * Tests a decided burst for echoes that outlast what the receiver models.
 *
 * It fits the responses twice: as the receiver has them, and reaching on into later slots
 * and frames. On noise, and on any signal that is not the burst's own, the further energy
 * that the second fit explains is chi-square. Time hopping scrambles the echoes of
 * earlier frames, so only a whole front end shows them then.
 *
 * \param front without a margin, for a code without relays
 * \param amplitudes as burst_amplitudes() gives them
 * \return the share of such echoes in the signal's energy, if they are beyond chance
 *         and strong enough to add errors
 */
std::optional<double> find_long_echoes(const front_end& front,
                                       const float* observations,
                                       const std::vector<float>& amplitudes);

} // namespace gr::uwbstc
