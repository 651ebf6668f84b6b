// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/fractional_delay.h"
#include "modem/lag_estimator.h"

namespace gr::uwbstc
{

/*!
 * Tells where each burst of a stream starts, and reads it as the transmitter timed it.
 *
 * It follows marks where there are any, and the samples where there are none. What it
 * decides depends on those alone, and on where the caller declares a pause or the end.
 */
class burst_synchroniser
{
public:
    //! \param source must outlive this
    burst_synchroniser(const receiver_settings& settings,
                       sample_source& source,
                       notifier notify);
    burst_synchroniser(const burst_synchroniser&) = delete;
    burst_synchroniser& operator=(const burst_synchroniser&) = delete;

    const burst_model& model() const { return d_model; }

    //! Marks come in order, each no later than its sample.
    void mark(start_mark start);

    //! The next burst, if the samples tell it. Read it before asking again.
    std::optional<burst_timing> next(supply more);

    //! How many samples of a burst have come.
    std::int64_t available(const burst_timing& burst, supply more) const;
    //! How many it has before the next mark cuts it short; else its length.
    std::int64_t extent(const burst_timing& burst) const;

    //! Reads samples from a burst's start on, without DC offset or the drift in `burst`.
    void read(
        const burst_timing& burst, int antenna, std::int64_t from, int count, float* out);

    //! By so many samples read() may reach back from where it is asked to.
    std::int64_t most_drift() const;
    //! next() reads no sample before this.
    std::int64_t horizon() const;
    std::uint64_t bursts() const { return d_bursts; } //!< that next() has given
    const burst_tracker& tracker() const { return d_tracker; }

    //! Refuses a stream that has ended without a burst.
    void check_end() const;

private:
    std::optional<burst_timing> next_marked(supply more);

    sample_source& d_source;
    const notifier d_notify;
    const bool d_follows_drift; //!< whether the detector does, so that read() need not
    const bool d_has_relays;
    const burst_model d_model;
    const burst_model d_stream_model;
    burst_tracker d_tracker;
    lag_estimator d_lag;
    std::deque<start_mark> d_marks;
    std::optional<std::int64_t> d_grid; //!< where the latest burst ends, if it was marked
    std::uint64_t d_bursts = 0;
    repeated_warning d_slip_warning;
    drifting_reader d_reader;
};

} // namespace gr::uwbstc
