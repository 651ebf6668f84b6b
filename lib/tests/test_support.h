// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <random>
#include <stdexcept>
#include <string>
#include <vector>

namespace gr::uwbstc::test
{

inline std::vector<float> normal_values(std::mt19937& random, std::size_t count)
{
    std::normal_distribution<float> normal;
    std::vector<float> values(count);
    std::generate(values.begin(), values.end(), [&] { return normal(random); });
    return values;
}

inline std::vector<int>
uniform_symbols(std::mt19937& random, std::size_t count, int alphabet)
{
    std::uniform_int_distribution<int> uniform(0, alphabet - 1);
    std::vector<int> symbols(count);
    std::generate(symbols.begin(), symbols.end(), [&] { return uniform(random); });
    return symbols;
}

//! The largest difference, as a fraction of the expected peak. NaN if there is a NaN.
template <class Actual, class Expected>
double relative_error(const Actual& actual, const Expected& expected)
{
    EXPECT_EQ(actual.size(), expected.size());
    double peak = 1e-30;
    double error = 0;
    for (std::size_t i = 0; i < std::min<std::size_t>(actual.size(), expected.size());
         ++i) {
        const double difference = std::abs(static_cast<double>(actual[i]) - expected[i]);
        if (std::isnan(difference)) {
            return difference;
        }
        peak = std::max<double>(peak, std::abs(expected[i]));
        error = std::max(error, difference);
    }
    return error / peak;
}

//! The factor on the LLRs that explains the counted errors best: logistic regression.
inline double best_factor(const std::vector<float>& llrs)
{
    double low = 0;
    double high = 4;
    while (high - low > 0.01) {
        const double factor = (low + high) / 2;
        double slope = 0;
        for (const float llr : llrs) {
            slope += llr / (1 + std::exp(factor * llr));
        }
        (slope > 0 ? low : high) = factor;
    }
    return low;
}

inline auto is_refused_with(const std::string& text)
{
    return testing::ThrowsMessage<std::invalid_argument>(testing::HasSubstr(text));
}

} // namespace gr::uwbstc::test
