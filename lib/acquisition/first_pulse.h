// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "acquisition/burst_shape.h"
#include "channel/channel_state.h"

#include <optional>

namespace gr::uwbstc
{

/*!
 * The start of a stream's first burst, if that is clearly later than `assumed`.
 *
 * A profile tells a lag only within a cell. This looks for the first pulse of the
 * training as the channel shapes it, which the pulse of no other user resembles.
 */
std::optional<std::int64_t> find_later_start(const burst_shape& shape,
                                             const sample_span& samples,
                                             std::int64_t assumed,
                                             const channel_state& channel);

//! Whether the training is at `start`, as strong as the channel makes it.
bool shows_training(const burst_shape& shape,
                    const sample_span& samples,
                    std::int64_t start,
                    const channel_state& channel);

} // namespace gr::uwbstc
