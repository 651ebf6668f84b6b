// SPDX-License-Identifier: GPL-3.0-or-later
#include "estimation/matched_filter.h"

#include "dsp/quantile.h"
#include "estimation/timing_statistic.h"

#include <Eigen/Core>

namespace gr::uwbstc
{

void matched_filter::measure_offsets(std::int64_t start)
{
    constexpr std::size_t most_stretches = 64;
    const auto pulse = static_cast<int>(model().pulse.size());
    const int gap = model().gap;
    const int count = std::min(gap / 2, 128);
    std::fill(d_offsets.begin(), d_offsets.end(), 0.0F);
    d_samples.resize(std::max(count, 0));
    for (int antenna = 0; gap >= 2 * pulse && antenna < model().antennas; ++antenna) {
        std::vector<float> means;
        for (const int cell : model().cells) {
            if (start + cell >= count && start + cell <= end() &&
                means.size() < most_stretches) {
                read(antenna, start + cell - count, count, d_samples.data());
                means.push_back(Eigen::VectorXf::Map(d_samples.data(), count).mean());
            }
        }
        if (means.size() < most_stretches / 8) {
            return;
        }
        const float median = quantile(means, 0.5);
        for (float& mean : means) {
            mean = std::abs(mean - median);
        }
        // A median of n Gaussian values scatters by 1.86 median deviations over sqrt(n).
        const double error = 1.86 * quantile(means, 0.5) / std::sqrt(means.size());
        static const double threshold = threshold_for(false_diagnosis);
        d_offsets[antenna] = std::abs(median) > threshold * error ? median : 0;
    }
}

void matched_filter::read(int antenna, std::int64_t from, int count, float* out) const
{
    const auto last = static_cast<int>(std::clamp<std::int64_t>(end() - from, 0, count));
    d_source->read(antenna, from, last, out);
    std::fill(out + last, out + count, 0.0F);
    if (const float offset = d_offsets[antenna]; offset != 0) {
        const auto first = static_cast<int>(std::clamp<std::int64_t>(-from, 0, last));
        Eigen::ArrayXf::Map(out + first, last - first) -= offset;
    }
}

void matched_filter::apply(int antenna, std::int64_t from, int count, float* out) const
{
    const std::vector<float>& pulse = model().pulse;
    const int needed = count + static_cast<int>(pulse.size()) - 1;
    d_samples.resize(std::max<std::size_t>(d_samples.size(), needed));
    read(antenna, from, needed, d_samples.data());
    std::fill_n(out, count, 0.0F);
    kernels::correlate_add(d_samples.data(), pulse.data(), pulse.size(), out, count);
}

} // namespace gr::uwbstc
