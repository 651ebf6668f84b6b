// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/burst_synchroniser.h"
#include "modem/codeword_reader.h"

#include <volk/volk_alloc.hh>

namespace gr::uwbstc
{

//! Synchroniser and front end: takes a stream to the observations of its bursts.
class burst_observer
{
public:
    //! \param source must outlive this, which releases its samples
    burst_observer(const receiver_settings& settings,
                   sample_source& source,
                   notifier notify);

    burst_synchroniser& synchroniser() { return d_synchroniser; }
    const burst_synchroniser& synchroniser() const { return d_synchroniser; }
    const front_end& front() const { return d_front; }

    //! Keeps all samples of a burst until the next pull(), and so many before it.
    void keep_samples(int lead) { d_lead = lead; }

    //! Observes the next burst. False if that needs more samples.
    bool pull(supply more);

    // Of that burst.
    const burst_timing& timing() const { return d_burst; }
    int codewords() const { return d_done; } //!< fewer than all if it was cut short
    //! Those of any further codewords are zero.
    const volk::vector<float>& observations() const { return d_observations; }

private:
    bool observe(supply more);

    const front_end d_front;
    sample_source& d_source;
    burst_synchroniser d_synchroniser;
    codeword_reader d_reader;
    burst_timing d_burst;
    int d_done = 0;
    bool d_is_unfinished = false; //!< whether that burst waits for samples
    std::optional<int> d_lead;
    volk::vector<float> d_observations;
};

} // namespace gr::uwbstc
