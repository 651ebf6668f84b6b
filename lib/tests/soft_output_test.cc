// SPDX-License-Identifier: GPL-3.0-or-later
#include "tests/random_bursts.h"
#include "tests/test_support.h"

namespace gr::uwbstc::test
{
namespace
{

struct soft_link {
    uwbstc::code::sptr code;
    std::string receiver;
    std::string csi;
    double ebn0_db; //!< at which 5% to 30% of the symbols are wrong
    int burst = 64;
};

std::vector<soft_link> soft_links()
{
    const auto unitary = code::unitary(4, 1);
    std::mt19937 random(1);
    const std::vector<float> values = normal_values(random, 9 * 2 * 2 * 3);
    const real_array codebook{ { 9, 2, 2, 3 }, { values.begin(), values.end() } };
    return { { unitary, "relative", "auto", 15 },
             { unitary, "pair", "auto", 13 },
             { unitary, "glrt", "auto", 12 },
             { unitary, "viterbi", "auto", 12 },
             { unitary, "template", "auto", 7 },
             { unitary, "weighted", "auto", 6 },
             { unitary, "weighted", "auto", 10, 4 },
             { unitary, "known-channel", "auto", 5 },
             { code::unitary(3, 2), "viterbi", "auto", 13 },
             { code::unitary(3, 2), "weighted", "auto", 9 },
             { code::differential_ppm(5), "template", "auto", 7 },
             { code::real_golden(2, 2), "ml", "perfect", 11 },
             { code::real_golden(3, 2), "ml", "pilot", 12 },
             { code::from_codebook(codebook), "ml", "pilot", 11 },
             { code::from_codebook(codebook, true), "glrt", "auto", 13 },
             { code::from_codebook(codebook, true), "weighted", "auto", 7 },
             { code::stomp(4, 2, 1), "ml", "perfect", 12 },
             { code::stomp(5, 2, 1), "ml", "pilot", 13 },
             { code::stomp(4, 2, 1), "ml", "none", 14 } };
}

//! The LLRs of some bursts, with their signs turned so that positive is right.
std::vector<float> signed_llrs(const soft_link& link, double ebn0_db, int codewords)
{
    const front_end front({ link.code, waveform::for_code(link.code) }, 1, 10e-9, 5);
    const auto detector =
        make_detector(front, { front, link.receiver, link.csi }, link.burst);
    const int bits = soft_bits(front.code());
    random_bursts source(link.code, front, "cm2", ebn0_db, 1 << bits);
    std::vector<int> symbols(link.burst * link.code->symbols_per_codeword());
    std::vector<float> llrs(symbols.size() * bits);
    std::vector<float> all;
    for (int done = 0; done < codewords; done += link.burst) {
        detector->detect(source.next(link.burst), symbols.data(), llrs.data());
        for (std::size_t i = 0; i < llrs.size(); ++i) {
            const bool is_one = (source.sent[i / bits] >> (bits - 1 - i % bits) & 1) != 0;
            all.push_back(is_one ? llrs[i] : -llrs[i]);
        }
    }
    return all;
}

TEST(SoftOutputs, StateTheOddsThatErrorsShow)
{
    for (const soft_link& link : soft_links()) {
        const double factor = best_factor(signed_llrs(link, link.ebn0_db, 6400));
        std::cout << link.code->name() << " " << link.receiver << " " << link.csi
                  << ", bursts of " << link.burst << ": " << factor << "\n";
        EXPECT_NEAR(std::log(factor), 0, std::log(1.4));
    }
}

TEST(SoftOutputs, AreCertainWithoutNoise)
{
    for (const soft_link& link : soft_links()) {
        EXPECT_THAT(signed_llrs(link, INFINITY, 64),
                    testing::Each(testing::FloatEq(largest_llr)))
            << link.code->name() << " " << link.receiver << " " << link.csi;
    }
}

TEST(SoftOutputs, AreZeroForSilenceAndNaN)
{
    for (const soft_link& link : soft_links()) {
        const front_end front({ link.code, waveform::for_code(link.code) }, 1, 10e-9, 5);
        const detector_choice choice(front, link.receiver, link.csi);
        const auto detector = make_detector(front, choice, 2);
        const channel_state silent{ link.code->antennas(), 1, 0, { { 0 }, { 0 } } };
        std::vector<int> symbols(2 * link.code->symbols_per_codeword());
        for (const float value : { 0.0F, NAN }) {
            const std::vector observations(
                (2 + link.code->training_codewords()) * front.size(), value);
            std::vector<float> llrs(symbols.size() * soft_bits(front.code()), 1);
            detector->detect({ observations.data(), 2, true, { &silent, {}, 0 } },
                             symbols.data(),
                             llrs.data());
            EXPECT_THAT(llrs, testing::Each(testing::FloatNear(0, 1e-6)))
                << link.code->name() << " " << link.receiver << " " << value;
        }
    }
}

} // namespace
} // namespace gr::uwbstc::test
