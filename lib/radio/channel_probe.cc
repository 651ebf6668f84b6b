// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio/channel_probe.h"

namespace gr::uwbstc
{

pulse_responses channel_probe::measure(const marker* first, int count, int margin) const
{
    const int rows = slot + 2 * margin;
    pulse_responses sum = pulse_responses::Zero(rows, 2 * history->antennas());
    for (const marker* known = first; known != first + count; ++known) {
        const std::complex<float> turn(
            std::polar(1.0 / count, -frequency * known->start));
        for (int pair = 0; pair < sum.cols(); ++pair) {
            const int rx = pair / 2;
            const int tx = pair % 2;
            const Eigen::Map<const Eigen::ArrayXcf> samples(
                history->at(rx, origin[rx] + known->start + tx * slot - margin), rows);
            sum.col(pair).array() += (samples - dc[rx]) * (turn * known->sign[tx]);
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
