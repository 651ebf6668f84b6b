// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/channel_state.h"
#include "channel/noise_source.h"
#include "channel/sender_clock.h"
#include "channel/tone_source.h"

#include <gnuradio/uwbstc/multipath_channel.h>

#include <mutex>
#include <utility>

namespace gr::uwbstc
{

//! The settings of a channel that can change while it runs.
struct channel_tuning {
    double ebn0_db;
    bool per_burst;
    bool noise;
    double gain;
    channel_impairments impairments;
};

//! The setters of multipath_channel. They refuse a value in the caller's thread, and
//! leave the others for work() to fetch.
class channel_controls : public multipath_channel
{
public:
    void set_ebn0_db(double ebn0_db) final { set(&channel_tuning::ebn0_db, ebn0_db); }
    void set_per_burst(bool draws) final { set(&channel_tuning::per_burst, draws); }
    void set_noise(bool noise) final { set(&channel_tuning::noise, noise); }
    void set_gain(double gain) final { set(&channel_tuning::gain, gain); }
    void set_correlation(double share) final
    {
        set(&channel_impairments::correlation, share);
    }
    void set_clock_offset(double ppm) final
    {
        set(&channel_impairments::clock_offset, ppm);
    }
    void set_jitter(double seconds) final { set(&channel_impairments::jitter, seconds); }
    void set_tone(double hertz) final { set(&channel_impairments::tone, hertz); }
    void set_tone_bandwidth(double hertz) final
    {
        set(&channel_impairments::tone_bandwidth, hertz);
    }
    void set_tone_power(double power) final
    {
        set(&channel_impairments::tone_power, power);
        if (power > 0 && impairments().tone == 0) {
            d_logger->warn("tone_power has no effect while tone is 0 Hz");
        }
    }

    double ebn0_db() const final { return tuning().ebn0_db; }
    double gain() const final { return tuning().gain; }
    channel_impairments impairments() const final { return tuning().impairments; }

protected:
    channel_controls(channel_sampler sampler, const channel_tuning& tuning)
        : d_trial(std::move(sampler))
    {
        adopt(tuning);
    }

    bool is_random() const { return d_trial.is_random(); }

    channel_tuning tuning() const
    {
        const std::lock_guard lock(d_tuning_mutex);
        return d_tuning;
    }

private:
    template <class Value, class Owner>
    void set(Value Owner::* member, Value value)
    {
        const std::lock_guard lock(d_tuning_mutex);
        channel_tuning wanted = d_tuning;
        if constexpr (std::is_same_v<Owner, channel_tuning>) {
            wanted.*member = value;
        } else {
            wanted.impairments.*member = value;
        }
        adopt(wanted);
    }

    //! The classes that apply the settings hold their limits.
    void adopt(const channel_tuning& wanted)
    {
        noise_variance_at(wanted.ebn0_db);
        d_trial.set_levels(wanted.gain, wanted.impairments.correlation);
        sender_clock({}, d_trial.sample_rate(), 0).retune(wanted.impairments, 0);
        tone_source({}, d_trial.sample_rate(), 0).retune(wanted.impairments);
        d_tuning = wanted;
    }

    mutable std::mutex d_tuning_mutex;
    channel_sampler d_trial;
    channel_tuning d_tuning{};
};

} // namespace gr::uwbstc
