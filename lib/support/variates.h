// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <random>

namespace gr::uwbstc
{

/*!
 * Random numbers of the usual distributions, from one seed.
 *
 * The C++ standard fixes the sequence of an engine but not that of a distribution, so
 * with std::normal_distribution a seed would give other channels on another system.
 * Released results rest on the order of the draws here.
 */
class variates
{
public:
    explicit variates(std::uint64_t seed) : d_engine(seed) {}

    //! From 0 to below 1.
    double uniform()
    {
        constexpr double below_one = 1 - std::numeric_limits<double>::epsilon() / 2;
        return std::min(static_cast<double>(d_engine()) * 0x1p-64, below_one);
    }

    double exponential(double rate) { return -std::log(1 - uniform()) / rate; }

    double normal() { return polar(d_spare); }

    double gamma(double shape, double scale)
    {
        if (shape >= 1) {
            return unit_gamma(shape) * scale;
        }
        const double larger = unit_gamma(shape + 1);
        return larger * std::pow(uniform(), 1 / shape) * scale;
    }

private:
    //! The second normal number of a pair.
    struct spare {
        bool ready = false;
        double value = 0;
    };

    //! Marsaglia's polar method.
    double polar(spare& kept)
    {
        kept.ready = !kept.ready;
        if (!kept.ready) {
            return kept.value;
        }
        while (true) {
            const double x = 2 * uniform() - 1;
            const double y = 2 * uniform() - 1;
            if (const double square = x * x + y * y; square > 0 && square <= 1) {
                const double factor = std::sqrt(-2 * std::log(square) / square);
                kept.value = x * factor;
                return y * factor;
            }
        }
    }

    //! The method of Marsaglia and Tsang, for a shape of at least 1.
    double unit_gamma(double shape)
    {
        const double d = shape - 1.0 / 3;
        const double c = 1 / std::sqrt(9 * d);
        while (true) {
            const double x = polar(d_gamma_spare);
            const double root = 1 + c * x;
            if (root <= 0) {
                continue;
            }
            const double v = root * root * root;
            const double u = uniform();
            if (u <= 1 - 0.0331 * x * x * x * x ||
                std::log(u) <= x * x / 2 + d * (1 - v + std::log(v))) {
                return d * v;
            }
        }
    }

    std::mt19937_64 d_engine;
    spare d_spare;
    spare d_gamma_spare;
};

} // namespace gr::uwbstc
