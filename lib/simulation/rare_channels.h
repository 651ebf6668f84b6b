// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "simulation/trial_fading.h"

namespace gr::uwbstc
{

//! Channels, each as likely as the link makes it, times the errors that a ladder's curve
//! gives it.
struct channel_sample {
    std::vector<fade_list> channels;
    double mean_errors;   //!< by that curve, over all the link's channels; unbiased
    double errors_beyond; //!< the part of that from SNRs above the curve's last point
};

//! It sends no burst, and so is quick.
channel_sample sample_channels(trial_fading& fading,
                               const rare_ladder& ladder,
                               int count,
                               random_draws& random,
                               const rare_sampler::poll& poll);

} // namespace gr::uwbstc
