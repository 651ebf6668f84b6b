// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "simulation/response_pool.h"

#include <volk/volk_alloc.hh>

#include <algorithm>
#include <cmath>
#include <memory>
#include <vector>

namespace gr::uwbstc
{

//! A value for each observation of a burst: the destination's, then each relay's.
using burst_values = volk::vector<float>;

//! All the chance in one burst, whatever the Eb/N0. Copies share their large parts.
struct trial {
    //! One shape from a response_pool, at one level.
    struct fade {
        double rank;
        double level;
        double energy; //!< that its receiver sees, which follows from those two
        std::shared_ptr<const response_shape> shape;
    };

    //! The bursts before this one, which matter by their echoes.
    struct history {
        std::uint64_t seed;
        response_list echoes; //!< for each path, once they are known
    };

    std::vector<fade> fades; //!< path by path
    std::uint64_t polarity;  //!< the seed of the signs that correlated antennas get
    std::vector<int> symbols;
    std::shared_ptr<history> past;
    std::shared_ptr<const burst_values> noise; //!< of unit variance
    //! What the source's pulses give, once that is known. It follows from the above.
    std::shared_ptr<const burst_values> signal;
};

using fade_list = std::vector<trial::fade>;

inline double decibels(double energy) { return 10 * std::log10(energy); }

//! Hands out buffers again once nobody holds them, as new ones cost page faults.
class burst_buffers
{
public:
    explicit burst_buffers(std::size_t size) : d_size(size) {}

    std::size_t size() const { return d_size; } //!< of each

    std::shared_ptr<burst_values> take()
    {
        const auto idle = std::find_if(d_all.begin(), d_all.end(), [](const auto& held) {
            return held.use_count() == 1;
        });
        return idle != d_all.end()
                   ? *idle
                   : d_all.emplace_back(std::make_shared<burst_values>(d_size));
    }

private:
    const std::size_t d_size;
    std::vector<std::shared_ptr<burst_values>> d_all;
};

} // namespace gr::uwbstc
