// SPDX-License-Identifier: GPL-3.0-or-later
#include "acquisition/first_pulse.h"

#include "acquisition/burst_profile.h"
#include "kernels/vector_kernels.h"

#include <algorithm>
#include <cmath>

namespace gr::uwbstc
{
namespace
{

constexpr int pattern_samples = 512;

//! What each antenna receives from the first pulse of the training on.
class first_pulse
{
public:
    struct match {
        double product = 0;
        double seen = 0;     //!< energy
        double expected = 0; //!< energy, within the stream
        int values = 0;

        //! The share of the energy that the pattern explains.
        double share() const
        {
            return seen * expected > 0 ? product * product / (seen * expected) : 0;
        }
    };

    first_pulse(const burst_shape& shape, const channel_state& channel)
        : d_offset(shape.head), d_rows(shape.antennas)
    {
        for (const auto& pulses : shape.training) {
            for (const burst_shape::known_pulse& pulse : pulses) {
                d_offset = std::min(d_offset, pulse.start);
            }
        }
        for (int to = 0; to < shape.antennas; ++to) {
            d_rows[to].resize(pattern_samples);
            for (int from = 0; from < channel.tx; ++from) {
                for (const burst_shape::known_pulse& pulse : shape.training[from]) {
                    add(shape.pulse, pulse, channel.response(to, from), d_rows[to]);
                }
            }
        }
    }

    //! For a burst that starts at this sample.
    match at(const sample_span& samples, std::int64_t start) const
    {
        const std::int64_t from = start + d_offset;
        const std::int64_t skipped = std::max<std::int64_t>(samples.first - from, 0);
        const std::int64_t count =
            std::min<std::int64_t>(samples.end - from, pattern_samples) - skipped;
        match result;
        for (std::size_t to = 0; count > 0 && to < d_rows.size(); ++to) {
            const float* seen = samples.antennas[to] + (from + skipped - samples.first);
            const float* expected = &d_rows[to][skipped];
            result.product += kernels::dot(seen, expected, count);
            result.seen += kernels::dot(seen, seen, count);
            result.expected += kernels::dot(expected, expected, count);
            result.values += static_cast<int>(count);
        }
        return result;
    }

    //! The best of `count` starts.
    std::int64_t best(const sample_span& samples, std::int64_t from, int count) const
    {
        std::int64_t result = from;
        double highest = 0;
        for (std::int64_t start = from; start < from + count; ++start) {
            if (const double value = std::abs(at(samples, start).product);
                value > highest) {
                highest = value;
                result = start;
            }
        }
        return result;
    }

private:
    void add(const std::vector<float>& shape,
             const burst_shape::known_pulse& pulse,
             const std::vector<float>& response,
             std::vector<float>& row) const
    {
        const std::size_t first = pulse.start - d_offset;
        for (std::size_t i = 0; i < shape.size() && first + i < row.size(); ++i) {
            kernels::scale_add(response.data(),
                               pulse.amplitude * shape[i],
                               &row[first + i],
                               std::min(response.size(), row.size() - first - i));
        }
    }

    int d_offset; //!< in a burst
    std::vector<std::vector<float>> d_rows;
};

bool knows_training(const burst_shape& shape, const channel_state& channel)
{
    return shape.training_cells > 0 && channel.rx == shape.antennas &&
           channel.tx == static_cast<int>(shape.training.size());
}

} // namespace

bool shows_training(const burst_shape& shape,
                    const sample_span& samples,
                    std::int64_t start,
                    const channel_state& channel)
{
    double product = 0;
    double expected = 0;
    std::vector<float> seen(pattern_samples);
    for (int pair = 0; knows_training(shape, channel) && pair < channel.rx * channel.tx;
         ++pair) {
        const std::vector<float>& response = channel.responses[pair];
        std::vector<float> arriving(pattern_samples + shape.pulse.size());
        for (std::size_t i = 0; i < shape.pulse.size(); ++i) {
            kernels::scale_add(response.data(),
                               shape.pulse[i],
                               &arriving[i],
                               std::min(response.size(), seen.size()));
        }
        const double energy = kernels::dot(arriving.data(), arriving.data(), seen.size());
        for (const auto& [offset, amplitude] : shape.training[pair % channel.tx]) {
            samples.copy(pair / channel.tx, start + offset, pattern_samples, seen.data());
            product +=
                amplitude * kernels::dot(seen.data(), arriving.data(), seen.size());
            expected += amplitude * amplitude * energy;
        }
    }
    return std::abs(product - expected) < 0.35 * expected;
}

std::optional<std::int64_t> find_later_start(const burst_shape& shape,
                                             const sample_span& samples,
                                             std::int64_t assumed,
                                             const channel_state& channel)
{
    if (!knows_training(shape, channel)) {
        return std::nullopt;
    }
    const first_pulse pattern(shape, channel);
    const auto here = pattern.at(samples, pattern.best(samples, assumed - 2, 5));
    const double due =
        here.expected / (here.expected + here.values * channel.noise_variance);
    // Noise explains about 1 / values. Another user lowers the share, but not the
    // product, and a gain does the reverse.
    if (!(due * here.values > 100) || here.share() > 0.15 * due ||
        std::abs(here.product) > 0.4 * here.expected) {
        return std::nullopt;
    }
    for (std::int64_t start = assumed; start < samples.end - shape.codeword; ++start) {
        if (pattern.at(samples, start).share() > 0.4 * due) {
            start = pattern.best(samples, start, std::min(shape.window, pattern_samples));
            const auto there = pattern.at(samples, start);
            const bool was_silent = here.seen / here.values <
                                    there.seen / there.values * (1 - there.share() / 2);
            // The tag may be that of a user with another hopping code.
            const bool fits = training_fit(shape, samples, start, {}).contrast >
                              training_fit(shape, samples, assumed, {}).contrast;
            const bool is_far = start - assumed > shape.period / 2;
            return was_silent && fits && is_far ? std::optional(start) : std::nullopt;
        }
    }
    return std::nullopt;
}

} // namespace gr::uwbstc
