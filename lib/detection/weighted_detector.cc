// SPDX-License-Identifier: GPL-3.0-or-later
#include "detection/weighted_detector.h"

#include "detection/burst_llrs.h"
#include "kernels/vector_kernels.h"
#include "kernels/window_kernels.h"

#include <Eigen/Core>

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

namespace gr::uwbstc
{
namespace
{

//! No sample is dropped outright, since its power is only an estimate.
constexpr float least_weight = 0.1F;

} // namespace

weighted_detector::weighted_detector(const front_end& front, int burst)
    : detector(front, burst),
      d_band_filter(front.timing().pulse(0), front.taps()),
      d_row(front.antennas() * d_band_filter.length()),
      d_estimator(front.code(), d_row),
      d_power(d_row),
      d_weights(d_row)
{
}

std::pair<int, int> weighted_detector::neighbours(int sample) const
{
    const int tap = sample % d_band_filter.length();
    return { sample - std::min(reach(), tap),
             sample + std::clamp(d_front.taps() - 1 - tap, 0, reach()) };
}

void weighted_detector::estimate_weights(float total)
{
    const volk::vector<float>& sum = d_sum = d_estimator.channel_template();
    const int row = d_row;
    const int rows = d_front.code().antennas();
    const auto blocks = static_cast<float>(d_estimator.blocks());

    // What the template does not explain is noise.
    const float explained = kernels::dot(sum.data(), sum.data(), sum.size()) / blocks;
    const std::size_t spare_rows = (d_filtered.size() - sum.size()) / row;
    const float variance = std::max(total - explained, 0.0F) /
                           static_cast<float>(spare_rows * d_front.slot_size());
    const float noise_power = variance * blocks * rows;

    std::fill(d_power.begin(), d_power.end(), 0.0F);
    for (int first = 0; first < rows * row; first += row) {
        for (int i = 0; i < row; ++i) {
            d_power[i] += sum[first + i] * sum[first + i];
        }
    }
    for (int i = 0; i < row; ++i) {
        const auto [first, last] = neighbours(i);
        const float power = std::accumulate(&d_power[first], &d_power[last] + 1, 0.0F) /
                            (last - first + 1);
        const float signal_share = power > noise_power ? 1 - noise_power / power : 0;
        d_weights[i] = std::sqrt(std::max(signal_share, least_weight));
    }
}

void weighted_detector::find_symbols(const burst_view& input, int* symbols)
{
    d_estimator.start(input);
    d_filtered.resize(d_estimator.burst_size());
    const int slots = d_front.code().slots();
    const int windows = slots * d_front.antennas();
    const band_filter::source in{ input.observations,
                                  d_front.taps(),
                                  d_estimator.blocks() * windows };
    const double total = d_estimator.look_at(d_filtered.data(), [&](int k) {
        d_band_filter.apply(in, k * windows, windows, d_filtered.data());
    });
    d_estimator.search_sequence();
    const bool has_settled = d_estimator.refine();

    estimate_weights(static_cast<float>(total));
    d_has_weighted = false;
    if (!has_settled || !leads_by_enough()) {
        decide_with_weights();
    }
    d_estimator.write_symbols(symbols);
}

// With Z_c = C_c' Y, U the template of the others and d = 1 - weight^2, the lead of a
// decision a over c loses 2 <d U, Z_a - Z_c> + <d, Z_a^2 - Z_c^2>. Cauchy and Schwarz
// bound that by the energies.
bool weighted_detector::leads_by_enough()
{
    if (!d_estimator.metrics().is_unitary()) {
        return false;
    }
    const auto weights = Eigen::ArrayXf::Map(d_weights.data(), d_row);
    const auto sum = Eigen::ArrayXXf::Map(d_sum.data(), d_row, d_front.code().antennas());
    const float removed = (sum.colwise() * (1 - weights.square())).matrix().norm();
    const int alphabet = d_estimator.metrics().alphabet();
    for (int k = d_estimator.first_unknown(); k < d_estimator.blocks(); ++k) {
        const int decided = d_estimator.indices()[k];
        const float* scores = d_estimator.scores(k);
        const float* energies = d_estimator.energies(k);
        float lead = std::numeric_limits<float>::infinity();
        float rival_energy = 0;
        for (int c = 0; c < alphabet; ++c) {
            lead = c == decided ? lead : std::min(lead, scores[decided] - scores[c]);
            rival_energy =
                c == decided ? rival_energy : std::max(rival_energy, energies[c]);
        }
        const float own = std::sqrt(energies[decided]);
        if (lead <= 2 * (removed + own) * (own + std::sqrt(rival_energy)) + own * own) {
            return false;
        }
    }
    return true;
}

void weighted_detector::decide_with_weights()
{
    const int slots = d_front.code().slots();
    d_estimator.look_at(d_filtered.data(), [&](int k) {
        kernels::weigh_rows(
            d_weights.data(), slots, d_row, &d_filtered[k * slots * d_row]);
    });
    d_estimator.refine();
    d_has_weighted = true;
}

// Noise in a block raises the weights where it agrees with T. This is the mean of what
// that adds to the block's own correlation, from the slope of each weight.
double weighted_detector::own_bias() const
{
    const int row = d_row;
    const std::vector<float>& taps = d_band_filter.taps();
    std::vector<float> covariance(reach() + 1);
    for (int lag = 0; lag <= reach(); ++lag) {
        covariance[lag] = kernels::dot(taps.data(), &taps[lag], taps.size() - lag);
    }
    double bias = 0;
    for (int i = 0; i < row; ++i) {
        const float share = d_weights[i] * d_weights[i];
        const auto [first, last] = neighbours(i);
        float along = 0;
        for (std::size_t at = 0;
             d_weights[i] > std::sqrt(least_weight) && at < d_sum.size();
             at += row) {
            for (int j = first; j <= last; ++j) {
                along += d_sum[at + i] * d_sum[at + j] * covariance[std::abs(i - j)];
            }
        }
        bias += 2 * (1 - share) * (1 - share) * along / (last - first + 1);
    }
    return bias / covariance[0] / (d_estimator.blocks() * d_front.code().antennas());
}

void weighted_detector::compute_llrs(const burst_view& /*input*/,
                                     const int* /*symbols*/,
                                     float* llrs)
{
    if (!d_has_weighted) {
        decide_with_weights();
    }
    refined_llrs(d_estimator, own_bias(), d_soft_bits, llrs);
}

} // namespace gr::uwbstc
