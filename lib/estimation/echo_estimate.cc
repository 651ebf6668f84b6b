// SPDX-License-Identifier: GPL-3.0-or-later
#include "estimation/echo_estimate.h"

#include "estimation/channel_estimator.h"
#include "estimation/timing_statistic.h"

namespace gr::uwbstc
{
namespace
{

//! A response model, and what it leaves of all receive antennas.
struct model_fit {
    void add(const Eigen::VectorXf& heard, const std::vector<float>& shape)
    {
        const channel_estimate fit(heard, pulses, length, row);
        // Echoes lie within the pulse's band, so that is where they are weighed.
        residual +=
            in_band_variance(fit.residual, shape, static_cast<int>(heard.size())) *
            static_cast<double>(heard.size());
        explained += fit.explained;
        unknowns += static_cast<double>((fit.weights > 0).count());
        sent = fit.sent;
    }

    std::vector<sent_pulse> pulses;
    int length;
    int row;
    double residual = 0;
    double explained = 0;
    double unknowns = 0;
    double sent = 0;
};

//! With gaps between the rows, each position has a response of its own.
std::vector<sent_pulse> by_position(const timeline& line, std::vector<sent_pulse> pulses)
{
    for (sent_pulse& pulse : pulses) {
        const int offset = pulse.start % line.row();
        pulse.antenna = pulse.antenna * line.front().code().positions() +
                        offset / line.position_step();
        pulse.start -= offset;
    }
    return pulses;
}

} // namespace

std::optional<double> find_long_echoes(const front_end& front,
                                       const float* observations,
                                       const std::vector<float>& amplitudes)
{
    const code_base& code = front.code();
    const timeline line(front);
    // The fits hold several copies of what they are given, and a part is evidence enough.
    const int enough = std::max((1 << 22) / front.size(), 1024);
    const int codewords = std::min(
        static_cast<int>(amplitudes.size() / code.antennas() / code.slots()), enough);
    model_fit own{ line.pulses(amplitudes.data(), codewords), line.length(), line.row() };
    // The longer model has at most an unknown for every four values.
    const int affordable = codewords * line.span() / 4 / code.antennas();
    model_fit longer{ own.pulses, std::min(3 * line.length(), affordable), 0 };
    if (!front.is_whole()) {
        constexpr int most_rows = 8;
        longer.pulses = by_position(line, own.pulses);
        longer.length =
            line.row() * std::min(affordable / code.positions() / line.row(),
                                  front.reference(0).size() > 1 ? most_rows : 2);
    }
    if (longer.length <= own.length) {
        return std::nullopt;
    }
    for (int antenna = 0; antenna < front.antennas(); ++antenna) {
        const Eigen::VectorXf heard = line.gather(observations, codewords, antenna);
        own.add(heard, line.shape());
        longer.add(heard, line.shape());
    }

    const double values = 1.0 * codewords * line.span() * front.antennas();
    const double noise = longer.residual / (values - longer.unknowns);
    const double interference = own.residual / (values - own.unknowns) - noise;
    const double further = longer.unknowns - own.unknowns;
    const double signal = own.explained - own.unknowns * noise;
    // Filtered noise has as few as one independent value in the length of a pulse.
    const double chance =
        threshold_for(false_diagnosis) *
        std::sqrt(2 * further * static_cast<double>(line.shape().size())) / values;
    // They must cost 0.5 dB, and leave an Eb/N0 under 20 dB without any noise. And the
    // noise alone must make few errors, whose remains would look like echoes.
    const bool adds_errors =
        interference > (0.12 + chance) * noise && signal / own.sent < 200 * interference;
    if (!adds_errors || signal < 30 * noise * codewords) {
        return std::nullopt;
    }
    const double echoes =
        std::max(longer.explained - own.explained - further * noise, 0.0);
    return echoes / (signal + echoes);
}

} // namespace gr::uwbstc
