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

void offset_estimator::update(channel_probe& probe,
                              const marker* first,
                              int count,
                              const pulse_responses& responses)
{
    const int period = probe.period();
    const Eigen::ArrayXcf ramp = phasors(period, probe.frequency);
    const Eigen::ArrayXcf turns = probe.carrier_at(first, count);
    const std::complex<float> carrier = turns.sum() * ramp.sum();
    const auto samples = static_cast<float>(count * period);
    d_carrier += carrier;
    d_samples += samples;
    const double diagonal = d_samples + offset_damping * samples;
    const double determinant = diagonal * diagonal - std::norm(d_carrier);

    by_pulse<float> signs = by_pulse<float>::Zero();
    by_pulse<std::complex<float>> turned_signs = by_pulse<std::complex<float>>::Zero();
    for (int k = 0; k < count; ++k) {
        signs += first[k].sign;
        turned_signs += first[k].sign * turns[k];
    }
    for (int rx = 0; rx < probe.history->antennas(); ++rx) {
        // Sums of the samples as they are and with the carrier undone, less all that DC,
        // leak and pulses explain.
        std::complex<double> at_dc = -probe.dc[rx] * samples - probe.leak[rx] * carrier;
        std::complex<double> at_carrier =
            -probe.dc[rx] * std::conj(carrier) - probe.leak[rx] * samples;
        for (int k = 0; k < count; ++k) {
            const auto heard =
                samples_of(*probe.history, rx, probe.origin[rx] + first[k].start, period);
            at_dc += heard.sum();
            at_carrier += overlap(heard, ramp) * std::conj(turns[k]);
        }
        for (int tx = 0; tx < probe.pulses; ++tx) {
            const auto pulse = responses.col(probe.pulses * rx + tx).array();
            at_dc -= turned_signs[tx] *
                     (pulse * ramp.segment(tx * probe.slot, probe.slot)).sum();
            at_carrier -= signs[tx] * pulse.sum();
        }
        probe.dc[rx] += (diagonal * at_dc - d_carrier * at_carrier) / determinant;
        probe.leak[rx] +=
            (diagonal * at_carrier - std::conj(d_carrier) * at_dc) / determinant;
    }
    d_samples *= offset_memory;
    d_carrier *= offset_memory;
}

} // namespace gr::uwbstc
