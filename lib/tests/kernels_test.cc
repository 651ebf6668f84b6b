// SPDX-License-Identifier: GPL-3.0-or-later
// Each vector kernel against a plain loop, on every instruction set of this processor.
#include "kernels/baseband.h"
#include "kernels/random_kernels.h"
#include "kernels/ray_kernels.h"
#include "kernels/vector_kernels.h"
#include "tests/test_support.h"

#include <hwy/targets.h>

#include <cstdint>
#include <numeric>

namespace gr::uwbstc::test
{
namespace
{

class Kernels : public testing::TestWithParam<std::int64_t>
{
protected:
    void SetUp() override { hwy::SetSupportedTargetsForTest(GetParam()); }
    void TearDown() override { hwy::SetSupportedTargetsForTest(0); }

    std::mt19937 random{ 1 };
};

INSTANTIATE_TEST_SUITE_P(,
                         Kernels,
                         testing::ValuesIn(hwy::SupportedAndGeneratedTargets()),
                         [](const auto& target) {
                             return hwy::TargetName(target.param);
                         });

std::uint32_t plain_xoshiro(kernels::random_lanes& lanes, std::size_t lane)
{
    const auto rotate = [](std::uint32_t x, int k) { return (x << k) | (x >> (32 - k)); };
    auto& [s0, s1, s2, s3] = lanes.state;
    const std::uint32_t result = rotate(s0[lane] + s3[lane], 7) + s0[lane];
    const std::uint32_t shifted = s1[lane] << 9;
    s2[lane] ^= s0[lane];
    s3[lane] ^= s1[lane];
    s1[lane] ^= s2[lane];
    s0[lane] ^= s3[lane];
    s2[lane] ^= shifted;
    s3[lane] = rotate(s3[lane], 11);
    return result;
}

std::vector<double> plain_gaussian(const kernels::random_lanes& start, std::size_t blocks)
{
    kernels::random_lanes lanes = start;
    std::vector<double> values(blocks * kernels::random_block);
    for (std::size_t pair = 0; pair < values.size() / 2; ++pair) {
        const std::size_t lane = pair % lanes.count;
        const std::uint32_t first = plain_xoshiro(lanes, lane);
        const std::uint32_t second = plain_xoshiro(lanes, lane);
        const double uniform = ((first >> 1) + ((second & 511) + 0.5) / 512) * 0x1p-31;
        const double radius = std::sqrt(-2 * std::log(uniform)) * (first & 1 ? -1 : 1);
        const double angle = static_cast<std::int32_t>(second & ~511U) * M_PI * 0x1p-32;
        values[2 * pair - lane] = radius * std::cos(angle);
        values[2 * pair - lane + lanes.count] = radius * std::sin(angle);
    }
    return values;
}

TEST_P(Kernels, GaussianIsBoxMuller)
{
    constexpr std::size_t blocks = 100;
    kernels::random_lanes lanes(7);
    std::vector<double> expected = plain_gaussian(lanes, blocks);
    std::vector<float> values = normal_values(random, expected.size());
    for (std::size_t i = 0; i < values.size(); ++i) {
        expected[i] = values[i] + 0.5 * expected[i];
    }
    kernels::gaussian(lanes, 0.5F, values.data(), values.data(), blocks);
    EXPECT_LT(relative_error(values, expected), 1e-5);
}

TEST_P(Kernels, GaussianIsExactFarIntoTheTail)
{
    // These states make the first words 0, 16, 32, ...: radii from 6.5 sigma down to 5.8.
    kernels::random_lanes lanes(7);
    for (std::uint32_t lane = 0; lane < lanes.count; ++lane) {
        lanes.state[0][lane] = 0;
        lanes.state[3][lane] = (16 * lane >> 7) | (16 * lane << 25);
    }
    const std::vector<double> expected = plain_gaussian(lanes, 1);
    std::vector<float> values(expected.size());
    kernels::gaussian(lanes, 1, nullptr, values.data(), 1);
    EXPECT_GT(std::hypot(values[0], values[lanes.count]), 6.5);
    EXPECT_LT(relative_error(values, expected), 1e-6);
}

TEST_P(Kernels, LaplaceIsASignedLogarithm)
{
    kernels::random_lanes lanes(8);
    kernels::random_lanes copy = lanes;
    std::vector<float> values(10 * kernels::random_block);
    kernels::laplace(lanes, values.data(), 10);
    std::vector<double> expected(values.size());
    for (std::size_t i = 0; i < values.size(); ++i) {
        const std::uint32_t word = plain_xoshiro(copy, i % lanes.count);
        expected[i] = -std::log(((word >> 1) + 0.5) * 0x1p-31) * (word & 1 ? -1 : 1);
    }
    EXPECT_LT(relative_error(values, expected), 1e-6);
}

TEST_P(Kernels, CorrelateAdd)
{
    for (std::size_t count = 0; count < 150; ++count) {
        const auto taps = normal_values(random, count % 12 + 1);
        const auto in = normal_values(random, count + taps.size() - 1);
        auto out = normal_values(random, count);
        std::vector<double> expected(count);
        for (std::size_t j = 0; j < count; ++j) {
            expected[j] =
                std::inner_product(taps.begin(), taps.end(), &in[j], 1.0 * out[j]);
        }
        kernels::correlate_add(in.data(), taps.data(), taps.size(), out.data(), count);
        EXPECT_LT(relative_error(out, expected), 1e-5) << count;
    }
}

TEST_P(Kernels, ScaleAdd)
{
    for (std::size_t count = 0; count < 70; ++count) {
        const auto in = normal_values(random, count);
        auto out = normal_values(random, count);
        std::vector<double> expected(count);
        for (std::size_t j = 0; j < count; ++j) {
            expected[j] = out[j] - 0.75 * in[j];
        }
        kernels::scale_add(in.data(), -0.75F, out.data(), count);
        EXPECT_LT(relative_error(out, expected), 1e-6) << count;
    }
}

TEST_P(Kernels, DotAndCrossProducts)
{
    for (std::size_t length = 1; length < 100; ++length) {
        const std::size_t rows = length % 7 + 2;
        const std::size_t columns = length % 9 + 1;
        const auto left = normal_values(random, rows * length);
        const auto right = normal_values(random, columns * length);
        std::vector<double> expected(rows * columns);
        std::vector<float> dots(expected.size());
        for (std::size_t k = 0; k < expected.size(); ++k) {
            const float* row = &left[k / columns * length];
            const float* column = &right[k % columns * length];
            expected[k] = std::inner_product(row, row + length, column, 0.0);
            dots[k] = kernels::dot(row, column, length);
        }
        std::vector<float> products(expected.size());
        kernels::cross_products(
            left.data(), rows, right.data(), columns, length, products.data());
        EXPECT_LT(relative_error(dots, expected), 1e-5) << length;
        EXPECT_LT(relative_error(products, expected), 1e-5) << length;

        std::vector<const float*> starts(columns);
        for (std::size_t column = 0; column < columns; ++column) {
            starts[column] = &right[column * length];
        }
        std::vector<float> scattered(expected.size());
        kernels::products_at(
            left.data(), rows, length, starts.data(), columns, length, scattered.data());
        EXPECT_EQ(scattered, products) << length;
    }
}

TEST_P(Kernels, SparseCorrelateAdd)
{
    const std::vector<kernels::sparse_tap> taps{ { 7, 0.5F }, { 0, -2 }, { 30, 1 } };
    for (std::size_t count = 1; count < 150; ++count) {
        const auto in = normal_values(random, count + 30);
        auto out = normal_values(random, count);
        std::vector<double> expected(count);
        for (std::size_t j = 0; j < count; ++j) {
            expected[j] = out[j] + 0.5 * in[j + 7] - 2.0 * in[j] + in[j + 30];
        }
        kernels::sparse_correlate_add(
            in.data(), taps.data(), taps.size(), out.data(), count);
        EXPECT_LT(relative_error(out, expected), 1e-5) << count;
    }
}

TEST_P(Kernels, SkipZeros)
{
    for (const float value : { 1.0F, -1e-30F, NAN }) {
        for (std::size_t first = 0; first < 100; ++first) {
            std::vector<float> values(100, first % 2 == 0 ? 0.0F : -0.0F);
            values[first] = value;
            EXPECT_EQ(kernels::skip_zeros(values.data(), values.size()), first);
            EXPECT_EQ(kernels::skip_zeros(values.data(), first / 2), first / 2);
        }
    }
}

TEST_P(Kernels, ExtendCluster)
{
    for (std::size_t count = 1; count < 100; ++count) {
        const auto normal = normal_values(random, count + kernels::ray_padding);
        const auto signs = normal_values(random, normal.size());
        std::vector<float> gaps = normal_values(random, normal.size());
        for (float& gap : gaps) {
            gap = std::abs(gap);
        }
        // The first cluster outlasts the variates.
        for (const float length : { 1000.0F, 0.4F * count + 1 }) {
            kernels::ray_cluster cluster{ 3, 4, -0.125F, 0.4F, length, 0.3F };
            std::vector<float> delays(normal.size());
            std::vector<float> gains(normal.size());
            const std::size_t written = kernels::extend_cluster(
                cluster,
                { normal.data(), signs.data(), gaps.data(), count },
                delays.data(),
                gains.data());
            float lag = 0.3F;
            std::size_t j = 0;
            for (; j < count && lag < length; lag += gaps[j++]) {
                const double size = std::exp(4 - 0.125 * lag + 0.4 * normal[j]);
                EXPECT_NEAR(gains[j] / std::copysign(size, signs[j]), 1, 1e-6);
                EXPECT_EQ(delays[j], 3 + lag);
            }
            EXPECT_EQ(written, j);
            EXPECT_EQ(std::min(cluster.lag, length), std::min(lag, length));
        }
    }
}

TEST_P(Kernels, AddRays)
{
    for (const std::size_t count : { 1, 15, 16, 256, 777 }) {
        const auto gains = normal_values(random, count + kernels::ray_padding);
        std::vector<float> delays(gains.size(), 1e9F);
        std::vector<float> taps(101);
        std::vector<double> expected(taps.size());
        long last = 0;
        for (std::size_t j = 0; j < count; ++j) {
            delays[j] = static_cast<float>(random() % 800) / 32;
            const long nearest = std::lround(4 * delays[j]);
            expected[nearest] += 0.3 * gains[j];
            last = std::max(last, nearest);
        }
        EXPECT_EQ(
            kernels::add_rays(delays.data(), gains.data(), count, 4, 0.3F, taps.data()),
            last);
        EXPECT_LT(relative_error(taps, expected), 1e-6) << count;
    }
}

TEST_P(Kernels, BasebandKernelsMatchPlainLoops)
{
    using sample = std::complex<float>;
    const auto samples = [](std::vector<float>& parts) {
        return reinterpret_cast<sample*>(parts.data());
    };
    for (const int count : { 1, 15, 16, 83, 6001 }) {
        auto a = normal_values(random, 2 * count);
        auto b = normal_values(random, 2 * count);
        auto sums = normal_values(random, 2 * count);
        auto centred = a;
        auto plain_sums = sums;
        auto plain_centred = a;
        std::vector<float> rails(2 * count);
        std::vector<float> plain_rails(2 * count);
        const sample mean = std::accumulate(samples(a), samples(a) + count, sample{}) /
                            static_cast<float>(count);
        const sample dc(0.5F, -2.0F);
        for (int n = 0; n < count; ++n) {
            samples(plain_sums)[n] += samples(a)[n] * std::conj(samples(b)[n]);
            samples(plain_centred)[n] -= mean;
            const sample turned =
                (samples(a)[n] - dc) * sample(std::polar(3.0, 1 - 0.2 * n));
            plain_rails[n] = turned.real();
            plain_rails[count + n] = turned.imag();
        }
        kernels::add_conjugate_products(samples(a), samples(b), count, samples(sums));
        kernels::remove_mean(samples(a), count, samples(centred));
        kernels::downconvert(samples(a),
                             count,
                             dc,
                             std::polar(3.0F, 1.0F),
                             -0.2,
                             &rails[0],
                             &rails[count]);
        EXPECT_LT(relative_error(sums, plain_sums), 1e-6);
        const std::array<const sample*, 2> left{ samples(a), samples(centred) };
        const std::array<const sample*, 2> right{ samples(b), samples(a) };
        kernels::sum_of_products(left.data(), right.data(), 2, count, samples(sums));
        for (int n = 0; n < count; ++n) {
            samples(plain_sums)[n] = left[0][n] * right[0][n] + left[1][n] * right[1][n];
        }
        EXPECT_LT(relative_error(sums, plain_sums), 1e-6);
        EXPECT_LT(relative_error(centred, plain_centred), 1e-6);
        // The phasor is rounded once per vector.
        EXPECT_LT(relative_error(rails, plain_rails), 1e-6 + 6e-8 * count);

        a.front() = std::nanf("");
        a.back() = -std::numeric_limits<float>::infinity();
        const int blanked =
            kernels::copy_bounded(samples(a), count, 2.0F, 3.0F, samples(b));
        for (float& x : a) {
            x = std::abs(x) <= 1.5F ? 2 * x : 0.0F;
        }
        EXPECT_EQ(blanked, std::count(a.begin(), a.end(), 0.0F));
        EXPECT_EQ(b, a);
    }
}

TEST_P(Kernels, CombMatchesPlainLoop)
{
    const auto taps = normal_values(random, 5);
    for (const int count : { 1, 63, 64, 211 }) {
        const auto in = normal_values(random, count + 4 * 3);
        std::vector<float> out(count, 9.0F);
        std::vector<double> plain(count);
        for (int n = 0; n < count; ++n) {
            for (int k = 0; k < 5; ++k) {
                plain[n] += taps[k] * in[n + 3 * k];
            }
        }
        kernels::comb(in.data(), taps.data(), 5, 3, count, out.data());
        EXPECT_LT(relative_error(out, plain), 1e-6);
    }
}

} // namespace
} // namespace gr::uwbstc::test
