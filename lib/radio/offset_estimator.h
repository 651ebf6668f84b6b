// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "radio/channel_probe.h"

namespace gr::uwbstc
{

/*!
 * \brief Follows the receiver's DC and the leak of the sender's oscillator.
 *
 * Unipolar pulses have a line of their own at the carrier, so both are fitted to what
 * known markers leave unexplained, by recursive least squares. At a small carrier offset
 * one pilot cannot tell the two apart, but successive ones can.
 */
class offset_estimator
{
public:
    //! Corrects the probe's `dc` and `leak`.
    //! \param responses as it measures them on these markers
    void update(channel_probe& probe,
                const marker* first,
                int count,
                const pulse_responses& responses);

private:
    double d_samples = 0.0;         //!< so far, the older ones discounted
    std::complex<double> d_carrier; //!< its sum over those
};

} // namespace gr::uwbstc
