// SPDX-License-Identifier: GPL-3.0-or-later
#include "waveform/minimum_phase.h"

#include <boost/math/constants/constants.hpp>

#include <cmath>
#include <complex>

namespace gr::uwbstc
{

std::vector<float> minimum_phase(const std::function<double(double)>& log_gain,
                                 const frequency_span& span,
                                 int length)
{
    std::vector<double> cepstrum(length);
    const double step = (span.last - span.first) / span.points;
    for (int i = 0; i < span.points; ++i) {
        const double frequency = span.first + (i + 0.5) * step;
        const auto turn =
            std::polar(1.0, boost::math::double_constants::two_pi * frequency);
        std::complex<double> term = 2 * step * log_gain(frequency);
        for (double& sum : cepstrum) {
            sum += term.real();
            term *= turn;
        }
    }

    // The power series of exp(c[0] + 2 c[1] z + 2 c[2] z^2 + ...).
    std::vector<double> taps(length);
    taps[0] = std::exp(cepstrum[0]);
    for (int n = 1; n < length; ++n) {
        for (int k = 1; k <= n; ++k) {
            taps[n] += 2 * k * cepstrum[k] * taps[n - k];
        }
        taps[n] /= n;
    }
    return { taps.begin(), taps.end() };
}

} // namespace gr::uwbstc
