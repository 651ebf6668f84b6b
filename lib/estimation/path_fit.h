// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "estimation/channel_estimator.h"
#include "estimation/response_denoiser.h"

namespace gr::uwbstc
{

//! Fits one path of a relay link to the symbol times in which it is known what it
//! carries.
class path_fit
{
public:
    //! \param front without a margin; it must outlive this
    explicit path_fit(const front_end& front)
        : d_line(front), d_denoiser(d_line.shape()), d_rows(front.antennas())
    {
    }

    //! \param slots the observations of a symbol time, as [position][antenna][tap]
    //! \param amplitudes of its two positions
    void add(const float* slots, const Eigen::Vector2d& amplitudes);

    struct result {
        std::vector<float> first_column; //!< as for rake_matrix::set_antenna()
        double noise_variance = 0;
        double error_variance = 0; //!< of an entry
    };

    //! Of all that was added since the last call.
    result solve();

private:
    const timeline d_line;
    const response_denoiser d_denoiser;
    std::vector<std::vector<float>> d_rows; //!< by receive antenna
    std::vector<sent_pulse> d_pulses;
};

} // namespace gr::uwbstc
