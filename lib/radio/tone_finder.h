// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "radio/sample_history.h"

#include <gnuradio/fft/fft.h>

#include <optional>

namespace gr::uwbstc
{

/*!
 * \brief Looks for a steady tone in the spectrum of the latest samples.
 *
 * Our own pulses have lines too. But they lie on a grid of slots, so their spectrum
 * repeats every 1 / slot, while a tone stands alone.
 */
class tone_finder
{
public:
    //! Samples that it reads.
    static constexpr int size = 1024;

    explicit tone_finder(int slot);

    //! The strongest tone but for DC and the `known`, in radians per sample.
    std::optional<double> find(const sample_history& history,
                               const std::vector<double>& known);

private:
    void measure_spectrum(const sample_history& history);
    float power(long bin) const { return d_spectrum[bin & (size - 1)]; }
    bool stands_alone(int bin) const;

    int d_slot;
    gr::fft::fft_complex_fwd d_fft;
    Eigen::ArrayXf d_window;
    Eigen::ArrayXXcf d_samples; //!< a column for each antenna, at a peak near 1
    Eigen::ArrayXf d_spectrum;
};

} // namespace gr::uwbstc
