// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio/channel_probe.h"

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

pulse_responses channel_probe::measure(const marker* first, int count, int margin) const
{
    const int rows = slot + 2 * margin;
    pulse_responses sum = pulse_responses::Zero(rows, 2 * history->antennas());
    for (const marker* known = first; known != first + count; ++known) {
        const std::complex<float> turn(
            std::polar(1.0 / count, -frequency * known->start));
        for (int rx = 0; rx < history->antennas(); ++rx) {
            const auto* samples = history->at(rx, origin[rx] + known->start - margin);
            for (int tx = 0; tx < 2; ++tx) {
                add_turned(samples + tx * slot,
                           rows,
                           dc[rx],
                           turn * known->sign[tx],
                           &sum(0, 2 * rx + tx));
            }
        }
    }
    return sum;
}

pulse_responses channel_probe::measure(const markers& section, int margin) const
{
    return measure(section.data(), static_cast<int>(section.size()), margin);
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
}

} // namespace gr::uwbstc
