// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/channel_state.h"
#include "estimation/matched_filter.h"

namespace gr::uwbstc
{

/*!
 * The fit of a burst whose channel is known up to a gain, at the best of some starts.
 *
 * The filter is then matched to the response, so a window shrinks to one sample. The
 * training has one gain; without any, each slot of the first cells has its own.
 */
struct channel_match {
    //! Tries the starts from `first` to `last`.
    channel_match(const matched_filter& filter,
                  const channel_state& channel,
                  std::int64_t first,
                  std::int64_t last);

    //! Whether it explains more than the fit at another start does by chance.
    bool outdoes(const channel_match& other) const;

    std::int64_t start = 0;
    double explained = 0; //!< energy, over the noise's variance
    double deviation = 0; //!< of `explained` on noise
    double gain = 0;      //!< of the training's amplitude; 0 without any
    double gain_error = INFINITY;
    //! Whether the channel stands out of the noise, and accounts for the signal there.
    bool is_found = false;
};

} // namespace gr::uwbstc
