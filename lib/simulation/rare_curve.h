// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

namespace gr::uwbstc
{

//! The mean errors in a burst against its SNR: Eb/N0 times the energy of its channel.
//! Its logarithm is linear in dB between the points, and level outside them.
class error_curve
{
public:
    //! \param snr_db above all so far
    void add(double snr_db, double errors)
    {
        d_snr_db.push_back(snr_db);
        d_logs.push_back(std::log(errors));
    }

    bool empty() const { return d_snr_db.empty(); }
    double first_db() const { return d_snr_db.front(); }
    double last_db() const { return d_snr_db.back(); }

    double operator()(double snr_db) const
    {
        if (!(snr_db > first_db())) {
            return std::exp(d_logs.front());
        }
        if (snr_db >= last_db()) {
            return std::exp(d_logs.back());
        }
        const auto high =
            std::upper_bound(d_snr_db.begin(), d_snr_db.end(), snr_db) - d_snr_db.begin();
        const auto low = high - 1;
        const double part = (snr_db - d_snr_db[low]) / (d_snr_db[high] - d_snr_db[low]);
        return std::exp(d_logs[low] + part * (d_logs[high] - d_logs[low]));
    }

private:
    std::vector<double> d_snr_db;
    std::vector<double> d_logs;
};

} // namespace gr::uwbstc
