// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "waveform/waveform_impl.h"

#include <string>
#include <vector>

namespace gr::uwbstc
{

//! The settings of the digitiser block.
struct digitiser_settings {
    std::string rx_filter = "none";
    int adc_bits = 0;
    double adc_rate = 0;

    bool is_ideal() const
    {
        return rx_filter == "none" && adc_bits == 0 && adc_rate == 0;
    }
};

//! The filters round an ADC. Each has an odd number of taps, and zero phase.
struct receive_filters {
    //! Refuses settings that are not allowed.
    receive_filters(const waveform_impl& waveform, const digitiser_settings& settings);

    //! What the two do together to a signal that does not alias.
    std::vector<float> overall() const;

    int decimation = 1;             //!< the sender's samples for each of the ADC's
    std::vector<float> before{ 1 }; //!< the receive and anti-aliasing filters
    std::vector<float> after{ 1 };  //!< interpolates, but for a gain of `decimation`
};

} // namespace gr::uwbstc
