// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/uwbstc/channel_impairments.h>

#include <array>
#include <complex>
#include <cstdint>
#include <deque>
#include <vector>

namespace gr::uwbstc
{

/*!
 * A narrowband interferer, of which any samples can be had in any order.
 *
 * With a bandwidth B its envelope is Gaussian noise, interpolated between independent
 * knots 1 / B apart. Each burst gives it a new phase at each antenna.
 */
class tone_source
{
public:
    tone_source(const channel_impairments& impairments,
                double sample_rate,
                std::uint64_t seed);

    static bool is_needed(const channel_impairments& impairments)
    {
        return impairments.tone != 0 || impairments.tone_bandwidth != 0 ||
               impairments.tone_power != 0;
    }

    //! Unlike the constructor, it takes a tone or a power of 0 for off, as a slider
    //! needs.
    void retune(const channel_impairments& impairments);

    //! The phases change at this sample. The first ones hold before their start too.
    void begin_burst(std::int64_t start);
    void forget_before(std::int64_t sample);

    void add(int antenna, std::int64_t from, int count, float* out);

private:
    struct knot {
        std::int64_t index = INT64_MIN;
        std::complex<double> value;
    };

    std::complex<double> envelope(std::int64_t sample);
    void add_with_phase(double turns, std::int64_t from, int count, float* out);

    double d_sample_rate;
    double d_amplitude = 0;
    double d_frequency = 0; //!< over the sample rate
    double d_bandwidth = 0; //!< likewise
    std::uint64_t d_seed;
    std::vector<std::complex<float>> d_carrier; //!< while the envelope is a straight line
    std::array<knot, 64> d_knots;               //!< the latest, by index modulo 64
    std::deque<std::int64_t> d_starts;
    std::uint64_t d_forgotten = 0; //!< bursts before d_starts
};

} // namespace gr::uwbstc
