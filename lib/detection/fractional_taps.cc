// SPDX-License-Identifier: GPL-3.0-or-later
#include "detection/fractional_taps.h"

#include "kernels/vector_kernels.h"

#include <cmath>

namespace gr::uwbstc
{
namespace
{
constexpr int fractions = 32;
} // namespace

fractional_taps::fractional_taps(const std::vector<float>& reference)
    : d_length(static_cast<int>(reference.size()) + 2 * reach - 1),
      d_kernels(fractions * d_length)
{
    constexpr double pi = 3.14159265358979323846;
    const auto sinc = [](double x) { return x == 0 ? 1 : std::sin(pi * x) / (pi * x); };
    // Lanczos's window. GNU Radio's interpolator is made for only half of the band.
    for (int fraction = 0; fraction < fractions; ++fraction) {
        for (int tap = 0; tap < 2 * reach; ++tap) {
            const double x = tap + 1 - reach - 1.0 * fraction / fractions;
            kernels::scale_add(reference.data(),
                               static_cast<float>(sinc(x) * sinc(x / reach)),
                               &d_kernels[fraction * d_length + tap],
                               reference.size());
        }
    }
}

void fractional_taps::add(
    const float* samples, double start, int spacing, float* out, int count) const
{
    // It is never negative, and lround() would be a call.
    const double half_up = start * fractions + 0.5;
    const auto place = static_cast<int>(half_up);
    const float* kernel = &d_kernels[place % fractions * d_length];
    samples += place / fractions + 1 - reach;
    if (spacing == 1) {
        kernels::correlate_add(samples, kernel, d_length, out, count);
        return;
    }
    for (int i = 0; i < count; ++i) {
        out[i] += kernels::dot(samples + i * spacing, kernel, d_length);
    }
}

} // namespace gr::uwbstc
