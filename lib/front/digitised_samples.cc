// SPDX-License-Identifier: GPL-3.0-or-later
#include "front/digitised_samples.h"

#include "dsp/quantiser.h"
#include "support/checks.h"

#include <gnuradio/uwbstc/limits.h>

namespace gr::uwbstc
{
namespace
{

int reach_of(const std::vector<float>& taps) { return static_cast<int>(taps.size()) / 2; }

//! The first sample of the ADC that is not before one of the stream's.
std::int64_t first_converted(std::int64_t sample, int decimation)
{
    return (std::max<std::int64_t>(sample, 0) + decimation - 1) / decimation;
}

} // namespace

digitised_samples::digitised_samples(sample_source& source,
                                     int antennas,
                                     receive_filters filters,
                                     int bits)
    : d_source(source),
      d_filters(std::move(filters)),
      d_bits(checked_count("adc_bits", bits, 0, limits::adc_bits)),
      d_period(agc_period / d_filters.decimation),
      d_quantised(antennas)
{
}

std::int64_t digitised_samples::settled() const
{
    const int step = d_filters.decimation;
    std::int64_t whole = first_converted(end() - reach_of(d_filters.before), step);
    if (d_bits > 0) {
        const std::int64_t due = std::max<std::int64_t>(whole - d_quantised.end(), 0);
        whole = d_quantised.end() + due / d_period * d_period;
    }
    return std::min(whole * step - reach_of(d_filters.after), end());
}

void digitised_samples::sample(int antenna, std::int64_t from, int count, float* out)
{
    const std::vector<float>& taps = d_filters.before;
    const int step = d_filters.decimation;
    if (taps.size() == 1) {
        d_source.read(antenna, from, count, out);
        return;
    }
    const int length = (count - 1) * step + static_cast<int>(taps.size());
    d_input.resize(length);
    d_source.read(antenna, from * step - reach_of(taps), length, d_input.data());
    if (step == 1) {
        std::fill_n(out, count, 0.0F);
        kernels::correlate_add(d_input.data(), taps.data(), taps.size(), out, count);
        return;
    }
    for (int i = 0; i < count; ++i) {
        out[i] = kernels::dot(&d_input[i * step], taps.data(), taps.size());
    }
}

void digitised_samples::convert(int antenna, std::int64_t from, int count, float* out)
{
    if (d_bits == 0) {
        sample(antenna, from, count, out);
        return;
    }
    const std::int64_t all = first_converted(end(), d_filters.decimation);
    while (d_quantised.end() < std::min(from + count, all)) {
        const auto part =
            static_cast<int>(std::min<std::int64_t>(d_period, all - d_quantised.end()));
        const std::int64_t first = d_quantised.extend(part);
        for (int each = 0; each < d_quantised.antennas(); ++each) {
            sample(each, first, part, d_quantised.at(each, first));
            quantise(d_quantised.at(each, first), part, d_bits);
        }
    }
    d_quantised.copy(antenna, from, count, out);
}

void digitised_samples::read(int antenna, std::int64_t from, int count, float* out)
{
    std::fill_n(out, count, 0.0F);
    const std::int64_t until = std::min(from + count, end());
    out += std::clamp<std::int64_t>(-from, 0, count);
    from = std::max<std::int64_t>(from, 0);
    if (from >= until) {
        return;
    }
    count = static_cast<int>(until - from);
    const int step = d_filters.decimation;
    if (step == 1) {
        convert(antenna, from, count, out);
        return;
    }
    const std::vector<float>& taps = d_filters.after;
    const int reach = reach_of(taps);
    const std::int64_t first = first_converted(from - reach, step);
    d_converted.resize(first_converted(std::min(until + reach, end()), step) - first);
    convert(antenna, first, static_cast<int>(d_converted.size()), d_converted.data());
    // It has room for the whole response to each of those, and starts so much earlier.
    d_interpolated.assign(count + 4 * reach, 0.0F);
    for (std::size_t i = 0; i < d_converted.size(); ++i) {
        const std::int64_t place = (first + static_cast<int>(i)) * step - from + reach;
        kernels::scale_add(taps.data(),
                           static_cast<float>(step) * d_converted[i],
                           &d_interpolated[place],
                           taps.size());
    }
    std::copy_n(&d_interpolated[2 * reach], count, out);
}

void digitised_samples::release(std::int64_t before)
{
    const int step = d_filters.decimation;
    const std::int64_t first = first_converted(before - reach_of(d_filters.after), step);
    d_quantised.release(first);
    d_source.release((d_bits > 0 ? d_quantised.end() : first) * step -
                     reach_of(d_filters.before));
}

} // namespace gr::uwbstc
