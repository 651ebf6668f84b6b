// SPDX-License-Identifier: GPL-3.0-or-later
#include "support/variates.h"

#include <boost/math/special_functions/gamma.hpp>
#include <gtest/gtest.h>

#include <functional>
#include <vector>

namespace gr::uwbstc
{
namespace
{

//! Kolmogorov's statistic, which exceeds 1.95 with a probability of 0.001.
double kolmogorov(const std::function<double()>& draw,
                  const std::function<double(double)>& distribution)
{
    constexpr int count = 20000;
    std::vector<double> values(count);
    std::generate(values.begin(), values.end(), draw);
    std::sort(values.begin(), values.end());
    double largest = 0;
    for (int i = 0; i < count; ++i) {
        const double below = distribution(values[i]) * count;
        largest = std::max({ largest, below - i, i + 1 - below });
    }
    return largest / std::sqrt(count);
}

TEST(Variates, FollowTheirDistributions)
{
    variates random(1);
    EXPECT_LT(kolmogorov([&] { return random.uniform(); }, [](double x) { return x; }),
              1.95);
    EXPECT_LT(kolmogorov([&] { return random.exponential(3); },
                         [](double x) { return 1 - std::exp(-3 * x); }),
              1.95);
    EXPECT_LT(kolmogorov([&] { return random.normal(); },
                         [](double x) { return std::erfc(-x / std::sqrt(2.0)) / 2; }),
              1.95);
    for (const double shape : { 0.3, 1.0, 7.5 }) {
        EXPECT_LT(
            kolmogorov([&] { return random.gamma(shape, 2); },
                       [&](double x) { return boost::math::gamma_p(shape, x / 2); }),
            1.95)
            << shape;
    }
}

// Earlier releases drew the IEEE 802.15.4a channels with these.
#if defined(__GLIBCXX__) && _GLIBCXX_RELEASE < 16
TEST(Variates, KeepTheSequencesOfLibstdcxx)
{
    variates ours(7);
    std::mt19937_64 engine(7); // NOLINT(cert-msc32-c,cert-msc51-cpp): to be repeatable
    std::normal_distribution<> normal;
    std::gamma_distribution<> gamma;
    for (int k = 1; k < 5000; ++k) {
        const decltype(gamma)::param_type fading(0.001 * k, 2);
        ASSERT_DOUBLE_EQ(ours.gamma(fading.alpha(), 2), gamma(engine, fading));
        ASSERT_DOUBLE_EQ(ours.normal(), normal(engine));
        ASSERT_DOUBLE_EQ(ours.exponential(3), std::exponential_distribution(3.0)(engine));
        ASSERT_EQ(ours.uniform() < 0.3, std::bernoulli_distribution(0.3)(engine));
    }
}
#endif

} // namespace
} // namespace gr::uwbstc
