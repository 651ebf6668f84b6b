// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/codeword_encoder.h"
#include "detection/soft_output.h"
#include "detection/sphere_decoder.h"
#include "tests/test_support.h"

namespace gr::uwbstc::test
{
namespace
{

Eigen::MatrixXd
normal_matrix(std::mt19937& random, Eigen::Index rows, Eigen::Index columns)
{
    const std::vector<float> values = normal_values(random, rows * columns);
    return Eigen::Map<const Eigen::MatrixXf>(values.data(), rows, columns).cast<double>();
}

//! Every codeword as sent, one in each column, in the order of number_of().
Eigen::MatrixXd all_codewords(const code::sptr& code)
{
    codeword_encoder encoder(code_base::of(code));
    std::vector<int> symbols(code->symbols_per_codeword());
    Eigen::MatrixXf codewords(code->antennas() * code->slots(),
                              std::lround(std::pow(code->alphabet(), symbols.size())));
    for (auto codeword : codewords.colwise()) {
        encoder.encode(symbols.data(), codeword.data());
        for (int& digit : symbols) {
            digit = (digit + 1) % code->alphabet();
            if (digit != 0) {
                break;
            }
        }
    }
    return codewords.cast<double>();
}

Eigen::Index number_of(const std::vector<int>& symbols, int alphabet)
{
    Eigen::Index number = 0;
    for (auto digit = symbols.rbegin(); digit != symbols.rend(); ++digit) {
        number = number * alphabet + *digit;
    }
    return number;
}

class SphereDecoder : public testing::TestWithParam<code::sptr>
{
};

INSTANTIATE_TEST_SUITE_P(,
                         SphereDecoder,
                         testing::Values(code::real_golden(2, 1),
                                         code::real_golden(2, 4),
                                         code::real_golden(3, 2),
                                         code::real_golden(5, 1),
                                         code::real_cda(2, 2),
                                         code::golden(2, 2),
                                         code::golden(3, 2),
                                         code::uncoded(4, 8),
                                         code::relay(1, 1),
                                         code::relay(1, 4),
                                         code::relay(2, 1),
                                         code::relay(3, 1),
                                         code::relay_cda(1, 2)),
                         [](const auto& entry) {
                             std::string name =
                                 entry.param->name() + std::to_string(entry.index);
                             name.erase(std::remove(name.begin(), name.end(), '-'),
                                        name.end());
                             return name;
                         });

// 3000 cases for each code: from one equation to plenty, at -10 to 50 dB, and with right,
// missing and wrong hints of the noise.
TEST_P(SphereDecoder, DecidesAsExhaustiveSearchDoes)
{
    const code::sptr& code = GetParam();
    const Eigen::MatrixXd codewords = all_codewords(code);
    sphere_decoder search(dynamic_cast<const linear_code&>(*code));
    std::vector<int> symbols(code->symbols_per_codeword());
    std::mt19937 random(4);
    for (int trial = 0; trial < 300; ++trial) {
        const Eigen::Index equations = 1 + trial % (3 * codewords.rows() / 2);
        const Eigen::MatrixXd channel =
            normal_matrix(random, equations, codewords.rows());
        const Eigen::MatrixXd candidates = channel * codewords;
        const double sigma = 3 * std::pow(10.0, -0.5 * (trial % 7));
        const double hint =
            std::array{ 1.0, 1.0, 1.0, 0.0, 100.0 }[trial % 5] * sigma * sigma;
        search.set_channel(
            channel.transpose() * channel, hint, trial % 2 == 0 ? 1 : 1000);
        for (int draw = 0; draw < 10; ++draw) {
            const Eigen::VectorXd received =
                candidates.col(random() % candidates.cols()) +
                sigma * normal_matrix(random, equations, 1);
            search.decide(channel.transpose() * received, symbols.data());
            const Eigen::VectorXd distances =
                (candidates.colwise() - received).colwise().norm();
            // The codewords are floats, so nearer ties than this cannot be told apart.
            ASSERT_LE(distances[number_of(symbols, code->alphabet())],
                      distances.minCoeff() + 1e-5)
                << "trial " << trial;
        }
    }
    EXPECT_EQ(search.limit_hits(), 0);
}

TEST_P(SphereDecoder, ComputesLlrsAsExhaustiveSearchDoes)
{
    const code::sptr& code = GetParam();
    const Eigen::MatrixXd codewords = all_codewords(code);
    const auto& linear = dynamic_cast<const linear_code&>(*code);
    const int bits = soft_bits(linear);
    const int count = code->symbols_per_codeword() * bits;
    sphere_decoder search(linear);
    std::vector<float> llrs(count);
    std::mt19937 random(6);
    for (int trial = 0; trial < 40; ++trial) {
        const Eigen::MatrixXd channel =
            normal_matrix(random, 1 + trial % 13, codewords.rows());
        const double variance = std::pow(3.0, 1 - trial % 5);
        const Eigen::VectorXd received =
            channel * codewords.col(0) +
            std::sqrt(variance) * normal_matrix(random, channel.rows(), 1);
        const Eigen::VectorXd distances =
            ((channel * codewords).colwise() - received).colwise().squaredNorm();
        Eigen::MatrixXd least = Eigen::MatrixXd::Constant(count, 2, INFINITY);
        for (Eigen::Index number = 0; number < distances.size(); ++number) {
            std::vector<int> values;
            for (Eigen::Index rest = number; static_cast<int>(values.size()) < count;
                 rest /= code->alphabet()) {
                const auto symbol = static_cast<int>(rest % code->alphabet());
                for (int bit = bits - 1; bit >= 0; --bit) {
                    values.push_back(symbol >> bits != 0 ? -1 : symbol >> bit & 1);
                }
            }
            const bool is_sent = std::count(values.begin(), values.end(), -1) == 0;
            for (int i = 0; is_sent && i < count; ++i) {
                least(i, values[i]) = std::min(least(i, values[i]), distances[number]);
            }
        }
        search.set_channel(
            channel.transpose() * channel, variance, trial % 2 == 0 ? 1 : 1000);
        search.compute_llrs(channel.transpose() * received, variance, llrs.data());
        for (int i = 0; i < count; ++i) {
            const double llr = (least(i, 0) - least(i, 1)) / (2 * variance);
            ASSERT_NEAR(llrs[i], std::clamp<double>(llr, -largest_llr, largest_llr), 1e-3)
                << "trial " << trial;
        }
    }
}

TEST(SphereDecoderLimit, IsCountedAndStillGivesACodeword)
{
    const auto code = code::relay(8, 2);
    sphere_decoder search(dynamic_cast<const linear_code&>(*code), 100);
    std::mt19937 random(5);
    const Eigen::MatrixXd channel = normal_matrix(random, 40, 64);
    search.set_channel(channel.transpose() * channel, 1, 1);
    std::vector<int> symbols(32, -1);
    for (std::uint64_t hits = 1; hits <= 3; ++hits) {
        search.decide(channel.transpose() * normal_matrix(random, 40, 1), symbols.data());
        EXPECT_EQ(search.limit_hits(), hits);
    }
    EXPECT_THAT(symbols, testing::Each(testing::AllOf(testing::Ge(0), testing::Lt(4))));
    EXPECT_THAT(symbols, testing::Contains(testing::Ne(0)));
}

TEST(SphereDecoderLimit, IsNotReachedThroughSilenceOrNaN)
{
    const auto code = code::relay(8, 2);
    sphere_decoder search(dynamic_cast<const linear_code&>(*code));
    std::vector<int> symbols(32);
    for (const double gain : { 0.0, 1.0 * NAN, 1.0 }) {
        search.set_channel(gain * Eigen::MatrixXd::Identity(64, 64), 0.1, 1);
        search.decide(Eigen::VectorXd::Constant(64, gain == 1 ? NAN : 0), symbols.data());
        EXPECT_THAT(symbols, testing::Each(0));
    }
    EXPECT_EQ(search.limit_hits(), 0);
}

} // namespace
} // namespace gr::uwbstc::test
