// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/fft/fft.h>

#include <vector>

namespace gr::uwbstc
{

/*!
 * Notches that a set of windows gets for itself.
 *
 * A tone is a peak in the mean spectrum of the windows. That frequency is scaled down to
 * the level around it in every window, and the search repeats, so a strong or wide tone
 * gets several notches. All windows change alike, and nothing is removed outright.
 */
class tone_notch
{
public:
    //! \param taps the samples of a window
    //! \param pulse if given, a peak must also stand out of a signal with its spectrum
    explicit tone_notch(int taps, const std::vector<float>& pulse = {});

    int taps() const { return d_taps; }

    //! Works in place on windows that follow each other.
    void apply(float* values, std::size_t windows);

private:
    void measure_spectrum();
    //! What a signal of the pulse's shape gives in a bin, to judge by the others.
    float signal_level(int bin) const;
    //! Returns false if no peak stands out.
    bool notch_highest_peak();
    //! \param frequency over the sample rate
    void scale_frequency(double frequency, float gain);

    const int d_taps;
    const int d_size; //!< of the transform
    gr::fft::fft_real_fwd d_transform;
    float* d_windows = nullptr;
    int d_count = 0;
    std::vector<float> d_spectrum;
    std::vector<float> d_pulse_spectrum; //!< with a peak of 1
};

} // namespace gr::uwbstc
