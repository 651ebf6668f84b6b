// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/burst_decoder.h"
#include "modem/burst_observer.h"

namespace gr::uwbstc
{

struct received_burst {
    burst_timing timing;
    //! With zeros for training and preamble. A burst that was cut short has fewer.
    std::vector<int> symbols;
    std::vector<float> llrs;
};

/*!
 * The plain receiver: samples in, decided bursts out.
 *
 * It has no clock and no scheduler. The bursts depend on the samples, the marks and the
 * places of any flush(), and not on how the samples are cut into pieces. Pull all bursts
 * after each push, and the memory stays bounded.
 */
class stream_receiver
{
public:
    //! Gives the true channels of a burst, for a receiver that needs them.
    using channel_lookup = std::function<const channel_knowledge&(const burst_timing&)>;

    stream_receiver(const receiver_settings& settings,
                    bool is_soft,
                    const notifier& notify);

    //! No later than the push() of its sample.
    void mark(start_mark start) { d_observer.synchroniser().mark(std::move(start)); }
    //! Takes samples [first, first + count) of every antenna.
    void push(const float* const* antennas, std::int64_t first, int count);
    //! Has pull() make do with the samples so far, until the next push().
    void flush(supply reason) { d_supply = reason; }

    //! The next burst, valid until the next call. Null if that needs more samples.
    const received_burst* pull(const channel_lookup& channels = {});

    //! Keeps what status() needs. Call it before the first push().
    void enable_status();
    //! Of the burst that pull() has just given, or without a lock if it gave none.
    link_status status();

    const burst_decoder& decoder() const { return d_decoder; }
    const burst_synchroniser& synchroniser() const { return d_observer.synchroniser(); }
    //! No burst that is still to come starts before this sample.
    std::int64_t searched() const
    {
        return std::max<std::int64_t>(
            d_supply == supply::ended ? d_samples.end() : synchroniser().horizon(), 0);
    }
    //! Bursts that were sent but not detected, whether or not they keep their places.
    std::uint64_t lost_bursts() const
    {
        return d_undetected + synchroniser().tracker().missed();
    }

private:
    void measure(link_status& status);

    const bool d_is_soft;
    burst_decoder d_decoder;
    pushed_samples d_samples;
    burst_observer d_observer;
    supply d_supply = supply::flowing;
    received_burst d_burst;
    bool d_has_burst = false;
    bool d_keeps_samples = false;
    std::uint64_t d_undetected = 0;
};

} // namespace gr::uwbstc
