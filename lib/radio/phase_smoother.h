// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "radio/channel_probe.h"
#include "radio/packet_layout.h"
#include "radio/rails.h"

namespace gr::uwbstc
{

//! What the pilots tell of a burst.
struct burst_channel {
    pulse_responses responses; //!< to an amplitude of 1, on the rails' scale
    float noise_power;         //!< on that scale
    double phase_noise;        //!< variance that the phase gains in a sample
    bool ends_on_pilot;        //!< so the phase is 0 at the end, as at the start
};

/*!
 * \brief Takes phase noise out of a burst, from its unknown data.
 *
 * A slot holds y = exp(j t) H a + noise, where H are the responses and a the *real*
 * amplitudes of the transmit antennas. Take a as Gaussian, with the code's mean m and
 * covariance S, and let z = H* y / v, with v the noise's variance on a rail. Then the
 * log-likelihood of the phase t is, but for a constant,
 *
 *     Re(exp(-j t) z' B m) + Re(exp(-2j t) z' B S z) / 4,   B = inv(I + S Re(H* H) / v)
 *
 * Unipolar codes live on the first term and bipolar ones on the second. Viterbi's search
 * finds the likeliest random walk through the sums over short windows.
 */
class phase_smoother
{
public:
    explicit phase_smoother(const packet_layout& layout);

    //! Whole codewords, over which the phase is taken as steady.
    int window() const { return d_window; }

    //! Returns the whole turns that the phase made.
    int smooth(const burst_rails& burst, const burst_channel& channel) const;

private:
    //! A row for each phase, and a column for each window.
    Eigen::ArrayXXf likelihoods(const burst_rails& burst,
                                const burst_channel& channel) const;

    int d_window;
    std::vector<int> d_slot_starts; //!< in a burst
    Eigen::VectorXf d_mean;         //!< by pulse of a marker
    Eigen::MatrixXf d_covariance;
};

} // namespace gr::uwbstc
