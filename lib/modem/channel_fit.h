// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "detection/detector.h"

#include <optional>

namespace gr::uwbstc
{

/*!
 * Checks a Rake's decisions against the channel that it was told of or has trained.
 *
 * A large residual proves nothing, since other users and long echoes leave one too. But
 * they only add to the signal, while a lag, a drift or a gain takes the expected pulses
 * away. So this measures how much of those is there, in up to four parts of the burst.
 *
 * \param choice with the csi that the decisions were made with
 * \return that share of the amplitude, if it is clearly not 1. Nothing for a link that
 *         this cannot judge: a differential or relay code, or one that follows a drift
 */
std::optional<double> find_misfit(const front_end& front,
                                  const detector_choice& choice,
                                  const burst_view& input,
                                  const int* symbols);

} // namespace gr::uwbstc
