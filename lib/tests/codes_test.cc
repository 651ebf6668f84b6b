// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/codeword_encoder.h"
#include "codes/distance_search.h"
#include "codes/golden_algebra.h"
#include "codes/linear_code.h"
#include "codes/symbol_packer.h"
#include "tests/test_support.h"

#include <gnuradio/uwbstc/limits.h>

#include <rapidcheck/gtest.h>

#include <numeric>

namespace gr::uwbstc::test
{
namespace
{

bool has_orthogonal_generator(const code::sptr& code)
{
    const Eigen::MatrixXd& generator =
        dynamic_cast<const linear_code&>(*code).generator();
    return (generator.transpose() * generator).isIdentity(1e-12);
}

TEST(LinearCodes, GeneratorsAreOrthogonal)
{
    for (int positions = 2; positions <= 9; ++positions) {
        EXPECT_TRUE(has_orthogonal_generator(code::real_golden(positions, 1)))
            << positions;
        EXPECT_TRUE(has_orthogonal_generator(code::golden(positions, 2))) << positions;
    }
    for (int relays = 1; relays <= limits::relays; ++relays) {
        EXPECT_TRUE(has_orthogonal_generator(code::relay(relays, 1))) << relays;
        EXPECT_TRUE(has_orthogonal_generator(code::relay(relays, 4))) << relays;
    }
    EXPECT_FALSE(has_orthogonal_generator(code::real_cda()));
}

TEST(LinearCodes, SearchFindsThatACyclicShiftHasNoDiversityWithTwoPositions)
{
    const Eigen::MatrixXd generator =
        algebra::real_generator(Eigen::Matrix2d{ { 0, 1 }, { 1, 0 } });
    codeword_block block;
    block[0] = generator(std::array{ 0, 1, 4, 5 }, Eigen::seqN(0, generator.cols()))
                   .cast<std::complex<double>>();
    block[1] = generator(std::array{ 2, 3, 6, 7 }, Eigen::seqN(0, generator.cols()))
                   .cast<std::complex<double>>();
    const code_distance distance = block_distance({ block }, { 2, 2 }, true);
    EXPECT_EQ(distance.diversity, 1);
    EXPECT_EQ(distance.coding_gain, 0.0);
}

//! The mean energy per bit, over every codeword.
double energy_per_bit(const code::sptr& code)
{
    codeword_encoder encoder(code_base::of(code));
    std::vector<int> symbols(code->symbols_per_codeword());
    std::vector<float> amplitudes(code->antennas() * code->slots());
    const auto count = static_cast<int>(std::pow(code->alphabet(), symbols.size()));
    double energy = 0;
    for (int index = 0; index < count; ++index) {
        int rest = index;
        for (int& symbol : symbols) {
            symbol = rest % code->alphabet();
            rest /= code->alphabet();
        }
        encoder.encode(symbols.data(), amplitudes.data());
        energy += std::inner_product(
            amplitudes.begin(), amplitudes.end(), amplitudes.begin(), 0.0);
    }
    return energy / count / std::log2(count);
}

TEST(Encoder, SendsUnitEnergyPerBit)
{
    for (const auto& code : { code::unitary(5, 3),
                              code::differential_ppm(3),
                              code::real_golden(3, 1),
                              code::real_golden(2, 4),
                              code::real_cda(2, 1),
                              code::real_cda(3, 2),
                              code::golden(4, 1),
                              code::uncoded(4, 8),
                              code::stomp(5, 3) }) {
        EXPECT_NEAR(energy_per_bit(code), 1, 1e-6) << code->description();
    }
    // With beta1 = beta2 the source sends two thirds, and the relays the rest.
    for (const auto& code : { code::relay(2, 2), code::relay_cda(3, 1) }) {
        EXPECT_NEAR(energy_per_bit(code), 2.0 / 3, 1e-6) << code->description();
    }
}

TEST(Encoder, FollowsThePapersExample)
{
    index_accumulator accumulator(code::unitary(4, 2)->alphabet());
    EXPECT_EQ(accumulator.next(1), 1);
    EXPECT_EQ(accumulator.next(7), 8);
    EXPECT_EQ(accumulator.next(10), 2);
}

TEST(SymbolPacker, WastesUnderThreePercentForEveryAlphabet)
{
    for (int alphabet = 2; alphabet <= limits::alphabet; ++alphabet) {
        const symbol_packer packer(alphabet);
        const double capacity = packer.group_symbols() * std::log2(alphabet);
        ASSERT_GT(8 * packer.group_bytes(), 0.97 * capacity) << alphabet;

        const std::vector<std::uint8_t> largest(packer.group_bytes(), 255);
        std::vector<int> symbols(packer.group_symbols());
        std::vector<std::uint8_t> bytes(largest.size());
        packer.pack(largest.data(), packer.group_bytes(), symbols.data());
        packer.unpack(symbols.data(), packer.group_symbols(), true, bytes.data());
        ASSERT_EQ(bytes, largest) << alphabet;
    }
}

RC_GTEST_PROP(SymbolPacker, RecoversEveryTailExactly, ())
{
    const int alphabet = *rc::gen::oneOf(rc::gen::inRange(2, 300),
                                         rc::gen::inRange(2, limits::alphabet + 1),
                                         rc::gen::element(256, 257, 480, 512, 8192));
    const symbol_packer packer(alphabet);
    for (int count = 1; count <= packer.group_bytes(); ++count) {
        const auto sent = *rc::gen::container<std::vector<std::uint8_t>>(
            count, rc::gen::resize(100, rc::gen::arbitrary<std::uint8_t>()));
        std::vector<int> symbols(packer.group_symbols());
        symbols.resize(packer.pack(sent.data(), count, symbols.data()));
        RC_ASSERT(*std::max_element(symbols.begin(), symbols.end()) < alphabet);
        std::vector<std::uint8_t> bytes(packer.group_bytes());
        bytes.resize(packer.unpack(symbols.data(), symbols.size(), true, bytes.data()));
        RC_ASSERT(bytes == sent);
    }
}

} // namespace
} // namespace gr::uwbstc::test
