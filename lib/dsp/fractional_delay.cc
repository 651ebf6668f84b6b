// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/fractional_delay.h"

#include "kernels/vector_kernels.h"

#include <gnuradio/fft/window.h>
#include <gnuradio/math.h>

#include <cmath>

namespace gr::uwbstc
{
namespace
{

constexpr int correlator_steps = 32;

double sinc(double x) { return x == 0 ? 1 : std::sin(GR_M_PI * x) / (GR_M_PI * x); }

std::vector<float> lanczos_window(int half)
{
    std::vector<float> window;
    for (int point = -half; point <= half; ++point) {
        window.push_back(static_cast<float>(sinc(1.0 * point / half)));
    }
    return window;
}

} // namespace

fractional_delay::fractional_delay(int reach, const std::vector<float>& window)
{
    const int steps = static_cast<int>(window.size()) / (2 * reach);
    for (int step = 0; step <= steps; ++step) {
        std::vector<float>& row = d_rows.emplace_back();
        for (int point = steps - step; point <= 2 * reach * steps - step;
             point += steps) {
            const double x = 1.0 * point / steps - reach;
            row.push_back(static_cast<float>(x == 0 ? 1 : window[point] * sinc(x)));
        }
    }
}

const std::vector<float>& fractional_delay::taps(double fraction) const
{
    return d_rows[std::lround(fraction * static_cast<double>(d_rows.size() - 1))];
}

const std::vector<float>& sinc_taps(double fraction)
{
    static const fractional_delay delay(
        sinc_reach, fft::window::kaiser(2 * sinc_reach * 512 + 1, 5.0));
    return delay.taps(fraction);
}

fractional_correlator::fractional_correlator(const std::vector<float>& reference)
    : d_length(static_cast<int>(reference.size()) + 2 * reach - 1),
      d_kernels(correlator_steps * d_length)
{
    static const fractional_delay delay(reach, lanczos_window(reach * correlator_steps));
    for (int step = 0; step < correlator_steps; ++step) {
        float* kernel = &d_kernels[step * d_length];
        for (const float tap : delay.taps(1.0 * step / correlator_steps)) {
            kernels::scale_add(reference.data(), tap, kernel++, reference.size());
        }
    }
}

void fractional_correlator::add(
    const float* samples, double start, int spacing, float* out, int count) const
{
    // It is never negative, and lround() would be a call.
    const double half_up = start * correlator_steps + 0.5;
    const auto place = static_cast<int>(half_up);
    const float* kernel = &d_kernels[place % correlator_steps * d_length];
    samples += place / correlator_steps + 1 - reach;
    if (spacing == 1) {
        kernels::correlate_add(samples, kernel, d_length, out, count);
        return;
    }
    for (int i = 0; i < count; ++i) {
        out[i] += kernels::dot(samples + i * spacing, kernel, d_length);
    }
}

// The delay changes by a small part of a sample within a piece.
drifting_reader::drifting_reader(double most_slope)
    : d_piece(static_cast<int>(0.04 / most_slope))
{
}

void drifting_reader::read(const fetcher& fetch,
                           double delay,
                           double slope,
                           std::int64_t from,
                           int count,
                           float* out)
{
    static const fractional_correlator interpolator({ 1.0F });
    constexpr int reach = fractional_correlator::reach;
    const int piece = slope == 0 ? 1 << 14 : d_piece;
    for (int done = 0; done < count;) {
        const auto into = static_cast<int>(((from + done) % piece + piece) % piece);
        const int part = std::min(piece - into, count - done);
        const double here =
            delay + slope * (static_cast<double>(from + done - into) + piece / 2.0);
        const auto whole = static_cast<std::int64_t>(std::floor(here));
        d_samples.resize(part + 2 * reach + 2);
        fetch(from + done + whole - reach, part + 2 * reach + 2, d_samples.data());
        std::fill_n(out + done, part, 0.0F);
        interpolator.add(
            d_samples.data(), reach + here - std::floor(here), 1, out + done, part);
        done += part;
    }
}

} // namespace gr::uwbstc
