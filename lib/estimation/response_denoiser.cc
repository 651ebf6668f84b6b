// SPDX-License-Identifier: GPL-3.0-or-later
#include "estimation/response_denoiser.h"

#include "kernels/vector_kernels.h"

#include <Eigen/Cholesky>

#include <cmath>

namespace gr::uwbstc
{
namespace
{

constexpr int block = 8; //!< values that share a filter
using value_block = Eigen::Array<float, block, 1>;

// The bank's levels of the SNR behind the matched filter, in steps of 1.5 dB.
constexpr int levels_per_octave = 2;
constexpr int lowest_level = -4 * levels_per_octave;
constexpr int bank_levels = 24 * levels_per_octave;

} // namespace

response_denoiser::response_denoiser(const std::vector<float>& shape)
    : d_shape(shape),
      d_half(std::min(static_cast<int>(shape.size()) - 1, 48)),
      d_padding(static_cast<int>(shape.size()) + block),
      d_bank(2 * d_half + 1, bank_levels)
{
    const int taps = 2 * d_half + 1;
    Eigen::VectorXd likeness =
        Eigen::VectorXd::Zero(std::max<Eigen::Index>(taps, shape.size()));
    for (std::size_t lag = 0; lag < shape.size(); ++lag) {
        likeness[lag] = kernels::dot(&shape[lag], shape.data(), shape.size() - lag);
    }
    const double correlation = 2 * likeness.squaredNorm() - likeness[0] * likeness[0];

    const auto size = static_cast<Eigen::Index>(shape.size());
    const Eigen::ArrayXd energy =
        Eigen::ArrayXf::Map(shape.data(), size).square().cast<double>();
    const Eigen::ArrayXd times =
        Eigen::ArrayXd::LinSpaced(size, 0, static_cast<double>(size - 1));
    const double centre = (times * energy).sum() / energy.sum();
    const double spread =
        std::sqrt(((times - centre).square() * energy).sum() / energy.sum());
    d_centre = static_cast<int>(std::lround(centre));
    // The triangle holds about eight independent values, since fewer would take noise for
    // rays, and it is as wide as the energy of a ray.
    d_reach = static_cast<int>(
        std::lround(std::max(8 * correlation / 1.5, std::sqrt(6.0) * spread) / block));

    // A window's edges and a filter in front put a little of a response out of band.
    constexpr double out_of_band = 1e-3;
    likeness[0] += out_of_band;
    const Eigen::MatrixXd covariance =
        Eigen::MatrixXd::NullaryExpr(taps, taps, [&](Eigen::Index i, Eigen::Index j) {
            return likeness[std::abs(i - j)];
        });
    for (int level = 0; level < bank_levels; ++level) {
        const double snr = std::exp2(1.0 * (lowest_level + level) / levels_per_octave);
        Eigen::MatrixXd noisy = covariance;
        noisy.diagonal().array() += correlation / snr;
        d_bank.col(level) = noisy.llt().solve(covariance.col(d_half)).cast<float>();
    }
}

response_denoiser::local_power
response_denoiser::measure(const Eigen::ArrayXf& padded,
                           const Eigen::ArrayXf& errors) const
{
    const Eigen::Index count = errors.size();
    const Eigen::Index blocks = (count + block - 1) / block;
    Eigen::ArrayXf matched = Eigen::ArrayXf::Zero(blocks * block);
    kernels::correlate_add(&padded[d_padding - d_centre],
                           d_shape.data(),
                           d_shape.size(),
                           matched.data(),
                           count);
    matched.head(count) = matched.head(count).square() / errors;
    const Eigen::ArrayXf powers =
        matched.reshaped(block, blocks).colwise().sum().transpose();

    Eigen::ArrayXf sums = Eigen::ArrayXf::Zero(blocks);
    Eigen::ArrayXf weights = sums;
    Eigen::ArrayXf sizes = Eigen::ArrayXf::Constant(blocks, block);
    sizes[blocks - 1] = static_cast<float>(count - (blocks - 1) * block);
    const Eigen::Index furthest = std::clamp<Eigen::Index>(d_reach - 1, 0, blocks - 1);
    for (Eigen::Index lag = -furthest; lag <= furthest; ++lag) {
        const auto weight = static_cast<float>(furthest + 1 - std::abs(lag));
        const Eigen::Index shared = blocks - std::abs(lag);
        const Eigen::Index to = std::max<Eigen::Index>(-lag, 0);
        sums.segment(to, shared) += weight * powers.segment(to + lag, shared);
        weights.segment(to, shared) += weight * sizes.segment(to + lag, shared);
    }
    return { sums / weights, static_cast<float>(furthest + 1) * powers / weights };
}

double response_denoiser::apply(Eigen::Ref<Eigen::VectorXf> response,
                                const Eigen::ArrayXf& errors) const
{
    const Eigen::Index count = response.size();
    Eigen::ArrayXf padded = Eigen::ArrayXf::Zero(count + 2 * d_padding);
    padded.segment(d_padding, count) = response;
    const local_power power = measure(padded, errors);
    double own = 0;
    for (Eigen::Index first = 0; first < count; first += block) {
        const Eigen::Index size = std::min<Eigen::Index>(block, count - first);
        const float mean = power.mean[first / block];
        const float level = levels_per_octave * std::log2(mean - 1) - lowest_level;
        value_block sum = value_block::Zero();
        if (level > -0.5F) {
            const float* filter =
                &d_bank(0, std::lround(std::min(level, bank_levels - 1.0F)));
            for (int tap = 0; tap <= 2 * d_half; ++tap) {
                sum +=
                    filter[tap] * padded.segment<block>(d_padding + first + tap - d_half);
            }
            // By Stein's lemma. The error also raises the gain 1 - 1 / mean that it
            // meets.
            own += filter[d_half] * errors.segment(first, size).sum() +
                   2 * power.own[first / block] / (mean * mean) * errors[first];
        }
        response.segment(first, size) = sum.head(size);
    }
    return own;
}

} // namespace gr::uwbstc
