// SPDX-License-Identifier: GPL-3.0-or-later
#include "simulation/rare_sampler.h"
#include "tests/test_support.h"

namespace gr::uwbstc::test
{
namespace
{

constexpr std::uint64_t no_cap = 1 << 30;

link_setup rare_link(const code::sptr& code, const std::string& channel)
{
    link_setup setup;
    setup.code = code;
    setup.waveform = waveform::for_code(code);
    setup.channel = channel_model::named(channel);
    setup.burst = 1;
    setup.fingers = 1;
    return setup;
}

//! The mean of some runs, in symbol errors for each burst.
double estimated_errors(const link_setup& setup, double ebn0_db, int runs)
{
    const auto sampler = rare_sampler::make(setup, {});
    const rare_ladder ladder = sampler->build_ladder(ebn0_db, 1, no_cap, [](double) {});
    double sum = 0;
    for (int run = 0; run < runs; ++run) {
        sum += sampler->run(ladder, run, [] {}).symbol_errors;
    }
    return sum / runs;
}

// Its runs spread by about 0.4 of their mean.
TEST(RareSampler, FindsTheRateOfOrthogonalPulsesInNoise)
{
    const link_setup setup = rare_link(code::uncoded(2, 1), "awgn");
    const double exact = std::erfc(std::sqrt(std::pow(10, 1.4) / 2)) / 2;
    EXPECT_NEAR(estimated_errors(setup, 14, 16) / exact, 1, 0.4);
}

TEST(RareSampler, RunsDoNotDependOnWhatCameBefore)
{
    const link_setup setup = rare_link(code::relay(1, 1), "flat");
    const auto first = rare_sampler::make(setup, {});
    const rare_ladder ladder = first->build_ladder(16, 1, no_cap, [](double) {});
    first->run(ladder, 1, [] {});
    const double errors = first->run(ladder, 2, [] {}).symbol_errors;
    EXPECT_GT(errors, 0);
    EXPECT_EQ(rare_sampler::make(setup, {})->run(ladder, 2, [] {}).symbol_errors, errors);
}

TEST(RareSampler, ThePilotReportsRisingProgress)
{
    std::vector<double> shares;
    rare_sampler::make(rare_link(code::uncoded(2, 1), "cm1"), {})
        ->build_ladder(20, 1, no_cap, [&](double done) { shares.push_back(done); });
    EXPECT_TRUE(std::is_sorted(shares.begin(), shares.end()));
    EXPECT_LT(shares.front(), 0.01);
    EXPECT_GT(shares.back(), 0.7);
    EXPECT_LE(shares.back(), 1);
}

} // namespace
} // namespace gr::uwbstc::test
