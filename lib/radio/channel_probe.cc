// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio/channel_probe.h"

#include "dsp/quantile.h"
#include "radio/phasors.h"

#include <gnuradio/math.h>

namespace gr::uwbstc
{
namespace
{

// Spelt out, since the product of std::complex checks for NaN and does not vectorise.
void add_turned(const std::complex<float>* in,
                int count,
                std::complex<float> dc,
                std::complex<float> turn,
                std::complex<float>* sums)
{
    const auto* x = reinterpret_cast<const float*>(in);
    auto* sum = reinterpret_cast<float*>(sums);
    for (int n = 0; n < 2 * count; n += 2) {
        const float re = x[n] - dc.real();
        const float im = x[n + 1] - dc.imag();
        sum[n] += re * turn.real() - im * turn.imag();
        sum[n + 1] += im * turn.real() + re * turn.imag();
    }
}

} // namespace

by_pulse<std::complex<float>>
overlaps_by_sender(const pulse_responses& a, const pulse_responses& b, int senders)
{
    by_pulse<std::complex<float>> sums = by_pulse<std::complex<float>>::Zero();
    for (int pair = 0; pair < a.cols(); ++pair) {
        sums[pair % senders] += overlap(a.col(pair), b.col(pair));
    }
    return sums;
}

Eigen::ArrayXcf channel_probe::carrier_at(const marker* first, int count) const
{
    // Most markers follow each other without a gap, which saves the sines.
    const std::complex<double> step =
        count > 1 ? std::polar(1.0, frequency * period()) : 1.0;
    Eigen::ArrayXcf turns(count);
    std::complex<double> turn;
    for (int k = 0; k < count; ++k) {
        const bool follows = k > 0 && first[k].start == first[k - 1].start + period();
        turn =
            follows ? turn * step : std::polar(1.0, phase + frequency * first[k].start);
        turns[k] = turn;
    }
    return turns;
}

pulse_responses channel_probe::measure(const marker* first, int count, int margin) const
{
    const int rows = slot + 2 * margin;
    pulse_responses sum = pulse_responses::Zero(rows, pulses * history->antennas());
    const Eigen::ArrayXcf carrier = carrier_at(first, count);
    by_pulse<float> signs = by_pulse<float>::Zero();
    for (const marker* known = first; known != first + count; ++known) {
        signs += known->sign;
        const std::complex<float> turn =
            std::conj(carrier[known - first]) / static_cast<float>(count);
        for (int rx = 0; rx < history->antennas(); ++rx) {
            const auto* samples = history->at(rx, origin[rx] + known->start - margin);
            for (int tx = 0; tx < pulses; ++tx) {
                add_turned(samples + tx * slot,
                           rows,
                           dc[rx],
                           turn * known->sign[tx],
                           &sum(0, pulses * rx + tx));
            }
        }
    }
    const Eigen::ArrayXcf turns =
        phasors(rows + period() - slot, -frequency, frequency * margin);
    for (int pair = 0; pair < sum.cols(); ++pair) {
        sum.col(pair) =
            sum.col(pair).array() * turns.segment(pair % pulses * slot, rows) -
            leak[pair / pulses] * (signs[pair % pulses] / static_cast<float>(count));
    }
    return sum;
}

pulse_responses channel_probe::measure(const markers& section, int margin) const
{
    return measure(section.data(), static_cast<int>(section.size()), margin);
}

float channel_probe::energy(const marker& place) const
{
    float sum = 0.0F;
    for (int rx = 0; rx < history->antennas(); ++rx) {
        sum += (samples_of(*history, rx, origin[rx] + place.start, period()) - dc[rx])
                   .abs2()
                   .sum();
    }
    return sum;
}

markers channel_probe::weighted(markers section) const
{
    std::vector<float> weights(section.size());
    std::transform(section.begin(),
                   section.end(),
                   weights.begin(),
                   [this](const marker& each) { return energy(each); });
    // Twice the quietest markers' energy is more than steady noise reaches.
    const float usual = 2 * quantile(weights, 0.125);
    float total = 0.0F;
    for (float& weight : weights) {
        weight = usual > 0 && weight > usual ? usual / weight : 1.0F;
        total += weight;
    }
    for (std::size_t k = 0; k < section.size(); ++k) {
        section[k].sign *= weights[k] * static_cast<float>(section.size()) / total;
    }
    return section;
}

void channel_probe::refine_frequency(const markers& section, int group)
{
    const int groups = static_cast<int>(section.size()) / group;
    std::complex<float> gained;
    pulse_responses previous = measure(section.data(), group);
    for (int index = 1; index < groups; ++index) {
        pulse_responses current = measure(&section[index * group], group);
        gained += overlap(current, previous);
        previous.swap(current);
    }
    double distance = 0.0; // between the centres of the first group and the last
    for (int k = 0; k < group; ++k) {
        distance += section[(groups - 1) * group + k].start - section[k].start;
    }
    frequency += std::arg(gained) / (distance / group / (groups - 1));
}

void channel_probe::advance(int samples)
{
    for (auto& sample : origin) {
        sample += samples;
    }
    phase = std::remainder(phase + frequency * samples, 2 * GR_M_PI);
}

} // namespace gr::uwbstc
