// SPDX-License-Identifier: GPL-3.0-or-later
#include "front/receive_filters.h"

#include "dsp/convolution.h"
#include "support/checks.h"

#include <gnuradio/fft/window.h>

#include <algorithm>
#include <cmath>
#include <complex>
#include <locale>
#include <numeric>
#include <sstream>

namespace gr::uwbstc
{
namespace
{

constexpr double half_turn = 3.14159265358979323846;
//! Of a band, over half the sample rate. It bounds the length of a filter.
constexpr int narrowest_share = 256;

//! The pulse's amplitude spectrum, at the middles of even bins up to half the rate.
std::vector<double> amplitude_spectrum(const std::vector<float>& pulse)
{
    std::vector<double> spectrum(std::max<std::size_t>(4 * pulse.size(), 4096));
    for (std::size_t bin = 0; bin < spectrum.size(); ++bin) {
        const auto turn = std::polar(1.0, half_turn * (bin + 0.5) / spectrum.size());
        std::complex<double> sum = 0;
        for (const double tap : pulse) {
            sum = sum * turn + tap;
        }
        spectrum[bin] = std::abs(sum);
    }
    return spectrum;
}

std::vector<float> matched_taps(const std::vector<float>& pulse)
{
    const std::vector<double> spectrum = amplitude_spectrum(pulse);
    const double scale =
        *std::max_element(spectrum.begin(), spectrum.end()) * spectrum.size();
    const auto reach = static_cast<int>(pulse.size());
    std::vector<float> taps(2 * reach + 1);
    for (int lag = 0; lag <= reach; ++lag) {
        double sum = 0;
        for (std::size_t bin = 0; bin < spectrum.size(); ++bin) {
            sum +=
                spectrum[bin] * std::cos(half_turn * (bin + 0.5) / spectrum.size() * lag);
        }
        taps[reach - lag] = taps[reach + lag] = static_cast<float>(sum / scale);
    }
    return taps;
}

/*!
 * A filter for the band of a width that holds the most of a pulse's energy. Its edges are
 * at -6 dB, and fall to -54 dB within a tenth of the width.
 *
 * \param width,step over half the sample rate; the band starts at a multiple of `step`
 */
std::vector<float> band_taps(const std::vector<float>& pulse, double width, double step)
{
    const std::vector<double> spectrum = amplitude_spectrum(pulse);
    std::vector<double> below{ 0 };
    for (const double amplitude : spectrum) {
        below.push_back(below.back() + amplitude * amplitude);
    }
    const auto energy_from = [&](double start) {
        const auto bin = [&](double edge) { return std::lround(edge * spectrum.size()); };
        return below[bin(start + width)] - below[bin(start)];
    };
    double low = 0;
    for (int steps = 1; steps * step + width < 1 + 1e-9; ++steps) {
        low = energy_from(steps * step) > energy_from(low) ? steps * step : low;
    }
    const auto reach = static_cast<int>(std::ceil(16 / width));
    std::vector<float> taps = fft::window::kaiser(2 * reach + 1, 5.0);
    for (int lag = -reach; lag <= reach; ++lag) {
        const double x = half_turn * lag;
        taps[reach + lag] *= static_cast<float>(
            lag == 0 ? width : (std::sin(x * (low + width)) - std::sin(x * low)) / x);
    }
    return taps;
}

//! Over half the sample rate.
double filter_width(const std::string& text, double sample_rate)
{
    std::istringstream stream(text);
    stream.imbue(std::locale::classic());
    double hertz = 0;
    const double most = sample_rate / 2;
    if (!(stream >> hertz) || !stream.eof() || hertz > most ||
        hertz < most / narrowest_share) {
        refuse("rx_filter is '{}', but must be 'none', 'matched', or a bandwidth from {} "
               "to {}",
               text,
               with_unit(most / narrowest_share, "Hz"),
               with_unit(most, "Hz"));
    }
    return hertz / most;
}

int decimation_for(double adc_rate, double sample_rate)
{
    const double ratio = sample_rate / adc_rate;
    const double nearest = std::clamp(std::round(ratio), 1.0, 1.0 * narrowest_share);
    // Three digits of a rate such as 6.67 GS/s will do.
    if (!(std::abs(ratio / nearest - 1) < 2e-3)) {
        refuse("adc_rate is {}, but must be the sample_rate of {} over a whole number up "
               "to {}, such as {}",
               with_unit(adc_rate, "S/s"),
               with_unit(sample_rate, "S/s"),
               narrowest_share,
               with_unit(sample_rate / (std::isnan(nearest) ? 2 : nearest), "S/s"));
    }
    return static_cast<int>(nearest);
}

} // namespace

receive_filters::receive_filters(const waveform_impl& waveform,
                                 const digitiser_settings& settings)
{
    const std::vector<float> pulse = waveform.pulse();
    if (settings.rx_filter == "matched") {
        before = matched_taps(pulse);
    } else if (settings.rx_filter != "none") {
        before = band_taps(pulse,
                           filter_width(settings.rx_filter, waveform.sample_rate()),
                           1.0 / (4 * narrowest_share));
    }
    if (settings.adc_rate != 0) {
        decimation = decimation_for(settings.adc_rate, waveform.sample_rate());
    }
    if (decimation > 1) {
        // A Nyquist zone: above the first, this is band-pass sampling.
        after = band_taps(pulse, 1.0 / decimation, 1.0 / decimation);
        before = convolved(before, after);
    }
}

std::vector<float> receive_filters::overall() const { return convolved(before, after); }

} // namespace gr::uwbstc
