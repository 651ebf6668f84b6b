// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/uwbstc/channel_model.h>

#include <cstdint>

namespace gr::uwbstc
{

/*!
 * One environment of the "IEEE 802.15.4a channel model - final report" by Molisch et al.
 * Times are in ns, and rates in 1/ns.
 */
struct ieee_4a_environment {
    //! Clusters of rays at Poisson times, or of dense taps if there is no ray rate.
    struct cluster_statistics {
        double mean_count;
        double rate;
        double decay;
        double shadowing_db;
        double ray_rate;
        double other_ray_rate;
        double ray_rate_probability;
        double ray_decay;
        double ray_decay_slope;
    };
    //! In place of clusters, one run of taps with power (1 - chi exp(-t / rise))
    //! exp(-t / decay).
    struct soft_onset {
        double chi;
        double rise;
        double decay;
    };
    //! Nakagami's m is log-normal.
    struct fading_statistics {
        double log_mean;
        double log_sigma;
        double of_first_ray; //!< 0 if it is drawn like the others
    };

    cluster_statistics clusters;
    soft_onset onset;
    fading_statistics fading;
    double frequency_exponent;

    //! Seconds within which all rays arrive.
    double span() const;

    /*!
     * Replaces `rays` by signed ones of unit energy, the first at delay 0. Each moves by
     * at most a quarter period of `centre`, so that its phase there is uniform.
     */
    void draw(std::uint64_t seed, double centre, ray_set& rays) const;
};

} // namespace gr::uwbstc
