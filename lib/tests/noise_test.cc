// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/noise_source.h"
#include "kernels/vector_kernels.h"
#include "tests/test_support.h"

#include <array>
#include <iostream>

namespace gr::uwbstc::test
{
namespace
{

//! Expects the counts beyond 4, 4.5, ... sigma on each side within 4 standard errors.
void expect_gaussian_tails(double samples, double farthest)
{
    noise_source source(11);
    std::vector<float> values(1 << 12);
    std::vector<float> outliers;
    const auto rounds = static_cast<long>(samples) >> 12;
    for (long round = 0; round < rounds; ++round) {
        source.add(nullptr, 1, values.data(), values.size());
        for (auto part = values.begin(); part != values.end(); part += 128) {
            const auto is_outlier = [](float value) { return std::abs(value) > 4; };
            if (std::count_if(part, part + 128, is_outlier) > 0) {
                std::copy_if(part, part + 128, std::back_inserter(outliers), is_outlier);
            }
        }
    }
    for (int halves = 8; halves <= 2 * farthest; ++halves) {
        const double sigmas = halves / 2.0;
        const double expected = samples * std::erfc(sigmas / std::sqrt(2)) / 2;
        for (const double side : { -1.0, 1.0 }) {
            const auto count =
                std::count_if(outliers.begin(), outliers.end(), [&](float value) {
                    return side * value > sigmas;
                });
            std::cout << side * sigmas << " sigma: " << count << " for " << expected
                      << '\n';
            EXPECT_NEAR(count, expected, 4 * std::sqrt(expected));
        }
    }
}

TEST(Noise, IsGaussianToFiveSigma) { expect_gaussian_tails(0x1p30, 5); }

// About a minute: run it with --gtest_also_run_disabled_tests.
TEST(Noise, DISABLED_IsGaussianToSixSigma) { expect_gaussian_tails(0x1p37, 6); }

TEST(Noise, IsWhiteWithTheWantedVariance)
{
    constexpr std::size_t count = 1 << 20;
    std::vector<float> values(count + 200);
    noise_source(3).add(nullptr, 2, values.data(), values.size());
    const double standard_error = 4 / std::sqrt(count);
    for (std::size_t lag = 0; lag < 200; ++lag) {
        const double correlation =
            kernels::dot(values.data(), &values[lag], count) / count;
        EXPECT_NEAR(correlation, lag == 0 ? 4 : 0, 4.5 * standard_error) << lag;
    }
}

TEST(Noise, DoesNotDependOnHowItIsCut)
{
    std::vector<float> whole(5050);
    noise_source(5).add(nullptr, 1.5F, whole.data(), whole.size());
    std::vector<float> pieces(whole.size());
    noise_source source(5);
    for (std::size_t length = 0, done = 0; length <= 100; done += length++) {
        source.add(nullptr, 1.5F, &pieces[done], length);
    }
    EXPECT_LT(relative_error(pieces, whole), 1e-6);
}

TEST(Noise, VarianceIsHalfOfN0)
{
    EXPECT_DOUBLE_EQ(noise_variance_at(10), 0.05);
    EXPECT_EQ(noise_variance_at(INFINITY), 0);
    EXPECT_THAT([] { noise_variance_at(NAN); }, is_refused_with("ebn0_db is nan"));
    EXPECT_THAT([] { noise_variance_at(-INFINITY); }, is_refused_with("-inf"));
}

} // namespace
} // namespace gr::uwbstc::test
