// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "front/digitised_samples.h"
#include "modem/burst_observer.h"
#include "simulation/sampled_paths.h"

#include <optional>

namespace gr::uwbstc
{

/*!
 * The destination's front end on sampled_paths, during one run.
 *
 * To acquire the bursts it runs the receiver's own burst_observer. Either way, only the
 * samples that are read are ever made.
 */
class sampled_front
{
public:
    //! \param front must outlive this
    sampled_front(const link_setup& setup,
                  const front_end& front,
                  const run_settings& run);

    //! Adds to the observations of the next burst; false if it was not found.
    bool add_burst(float* observations);
    //! As in burst_view, of that burst.
    bool follows_last() const { return d_observer && d_observer->timing().follows_last; }

private:
    //! Whether the observer has a burst within half a burst of this one.
    bool acquire(int burst);

    const front_end& d_front;
    const int d_codewords; //!< in a burst
    sampled_paths d_paths;
    std::unique_ptr<digitised_samples> d_digitised;
    sample_source* d_samples = &d_paths; //!< what the receiver gets
    int d_burst = 0;
    codeword_reader d_reader;
    std::vector<float> d_observed;
    std::unique_ptr<burst_observer> d_observer;
    bool d_has_found = false; //!< a burst that is not yet used
};

} // namespace gr::uwbstc
