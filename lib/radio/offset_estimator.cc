// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio/offset_estimator.h"

#include "radio/phasors.h"

namespace gr::uwbstc
{
namespace
{

constexpr double offset_memory = 0.9;
// Keeps the fit from guessing while DC and leak look alike, as a share of an update.
constexpr double offset_damping = 0.25;

} // namespace

void offset_estimator::update(channel_probe& probe, const marker* first, int count)
{
    const pulse_responses responses = probe.measure(first, count);
    const int period = 2 * probe.slot;
    const Eigen::ArrayXcf ramp = phasors(period, probe.frequency);
    std::vector<std::complex<float>> turns(count);
    for (int k = 0; k < count; ++k) {
        turns[k] = std::polar(1.0, probe.phase + probe.frequency * first[k].start);
        d_carrier += turns[k] * ramp.sum();
    }
    d_samples += count * period;
    const double diagonal = d_samples + offset_damping * count * period;
    const double determinant = diagonal * diagonal - std::norm(d_carrier);

    Eigen::ArrayXcf rest(period);
    for (int rx = 0; rx < probe.history->antennas(); ++rx) {
        const auto pulse = [&](int tx) { return responses.col(2 * rx + tx).array(); };
        std::complex<double> at_dc;
        std::complex<double> at_carrier;
        for (int k = 0; k < count; ++k) {
            rest << first[k].sign[0] * pulse(0), first[k].sign[1] * pulse(1);
            rest = probe.history->samples(rx, probe.origin[rx] + first[k].start, period) -
                   probe.dc[rx] - (rest + probe.leak[rx]) * ramp * turns[k];
            at_dc += rest.sum();
            at_carrier += overlap(rest, ramp) * std::conj(turns[k]);
        }
        probe.dc[rx] += (diagonal * at_dc - d_carrier * at_carrier) / determinant;
        probe.leak[rx] +=
            (diagonal * at_carrier - std::conj(d_carrier) * at_dc) / determinant;
    }
    d_samples *= offset_memory;
    d_carrier *= offset_memory;
}

} // namespace gr::uwbstc
