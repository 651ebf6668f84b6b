// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <Eigen/Core>

namespace gr::uwbstc
{

//! Estimates the response to a pulse from the observations of two or more pilots.
class pilot_average
{
public:
    //! \param size observations of a pilot
    pilot_average(int size, double amplitude) : d_amplitude(amplitude), d_mean(size)
    {
        clear();
    }

    void clear()
    {
        d_mean.setZero();
        d_scatter = 0;
        d_count = 0;
    }

    void add(const float* observations)
    {
        const auto heard = Eigen::VectorXf::Map(observations, d_mean.size());
        ++d_count;
        d_scatter += (heard - d_mean).squaredNorm() * (d_count - 1) / d_count;
        d_mean += (heard - d_mean) / d_count;
    }

    double noise_variance() const { return d_scatter / (d_count - 1) / d_mean.size(); }

    //! The variance of each entry of response() about the truth.
    double error_variance() const
    {
        return signal_share() * noise_variance() / (d_count * d_amplitude * d_amplitude);
    }

    //! The mean with Wiener's gain, so that a path in a deep fade counts for little.
    Eigen::VectorXf response() const { return d_mean * (signal_share() / d_amplitude); }

private:
    double signal_share() const
    {
        const double noise = d_mean.size() * noise_variance() / d_count;
        return d_mean.squaredNorm() > noise ? 1 - noise / d_mean.squaredNorm() : 0;
    }

    double d_amplitude;
    Eigen::VectorXf d_mean;
    double d_scatter;
    int d_count;
};

} // namespace gr::uwbstc
