// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/quantiser.h"

#include "kernels/vector_kernels.h"

#include <Eigen/Core>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <functional>
#include <iterator>
#include <vector>

namespace gr::uwbstc
{
namespace
{

// The top bits of a float sort magnitudes into 16 bins for each octave.
constexpr int bin_shift = 19;
constexpr int magnitude_bins = 1 << (31 - bin_shift);

double bin_edge(int bin)
{
    const auto bits = static_cast<std::uint32_t>(bin) << bin_shift;
    float edge = 0;
    std::memcpy(&edge, &bits, sizeof edge);
    return edge;
}

std::vector<float> loudest_part(const float* samples, std::size_t count)
{
    constexpr std::size_t segment = 64;
    constexpr std::size_t share = 32;
    const auto length = [&](std::size_t first) {
        return std::min(segment, count - first);
    };
    std::vector<std::pair<float, std::size_t>> energies;
    for (std::size_t first = 0; first < count; first += segment) {
        energies.emplace_back(
            kernels::dot(samples + first, samples + first, length(first)), first);
    }
    const auto end = energies.begin() + (energies.size() + share - 1) / share;
    std::partial_sort(energies.begin(), end, energies.end(), std::greater<>());
    std::vector<float> loudest;
    for (auto one = energies.begin(); one != end; ++one) {
        std::copy_n(
            samples + one->second, length(one->second), std::back_inserter(loudest));
    }
    return loudest;
}

double best_step(const std::vector<float>& samples, double levels)
{
    const auto count = static_cast<double>(samples.size());
    std::array<std::uint32_t, magnitude_bins> counts{};
    for (const float sample : samples) {
        std::uint32_t bits = 0;
        std::memcpy(&bits, &sample, sizeof bits);
        ++counts[(bits >> bin_shift) % magnitude_bins];
    }
    int bin = magnitude_bins - 1;
    while (bin > 0 && counts[bin] == 0) {
        --bin;
    }
    // The range shrinks bin by bin, and these sums are of the samples beyond it.
    double clipped = 0;
    double sum = 0;
    double squares = 0;
    double best = 0;
    for (double least = INFINITY; bin > 0 && clipped < count; --bin) {
        const double step = 2 * bin_edge(bin + 1) / levels;
        const double top = (levels - 1) / 2 * step;
        const double error = (count - clipped) * step * step / 12 + squares -
                             2 * top * sum + clipped * top * top;
        if (error < least) {
            least = error;
            best = step;
        }
        const double middle = (bin_edge(bin) + bin_edge(bin + 1)) / 2;
        clipped += counts[bin];
        sum += counts[bin] * middle;
        squares += counts[bin] * middle * middle;
    }
    return best;
}

} // namespace

void quantise(float* samples, std::size_t count, int bits)
{
    const auto half = static_cast<float>(1 << (bits - 1));
    const auto per_step =
        static_cast<float>(1 / best_step(loudest_part(samples, count), 2 * half));
    if (!std::isnormal(per_step)) {
        return; // silence
    }
    auto values = Eigen::ArrayXf::Map(samples, static_cast<Eigen::Index>(count));
    values *= per_step;
    const Eigen::ArrayXf levels =
        (values.abs().min(half - 1).cast<int>().cast<float>() + 0.5F) *
        ((values > 0).cast<float>() - (values < 0).cast<float>());
    const float gain = values.square().sum() / (values * levels).sum();
    values = levels * (gain / per_step);
}

} // namespace gr::uwbstc
