// SPDX-License-Identifier: GPL-3.0-or-later
// Sampling-clock-offset compensation and the notched receiver, against what was sent.
#include "detection/detector.h"
#include "tests/test_support.h"

#include <gnuradio/uwbstc/fast_simulator.h>

#include <numeric>

namespace gr::uwbstc::test
{
namespace
{

struct decided_bursts {
    int symbols = 0;
    int errors = 0;
    int wrong_llrs = 0; //!< symbols whose last LLR has not the sign of the decision
    std::vector<double> clock_offsets;
};

//! Gives the link's bursts to a detector of its own, which can then be asked.
decided_bursts decide_bursts(const link_setup& setup, double ebn0_db)
{
    const slot_timing timing(setup.code, setup.waveform);
    const front_end front(timing,
                          setup.antennas,
                          setup.window,
                          setup.fingers,
                          drift_margin(timing, setup.burst, setup.clock_ppm));
    const auto made =
        make_detector(front, { front, setup.receiver, setup.csi }, setup.burst);
    EXPECT_TRUE(std::isnan(made->clock_offset()));
    const int bits = soft_bits(front.code());
    decided_bursts all;
    fast_simulator::make(setup)->observe(ebn0_db, 3, 1, [&](const observed_burst& burst) {
        std::vector<int> symbols(burst.symbols.size());
        std::vector<float> llrs(symbols.size() * bits);
        made->detect(
            { burst.observations, setup.burst, true, {} }, symbols.data(), llrs.data());
        for (std::size_t i = 0; i < symbols.size(); ++i) {
            ++all.symbols;
            all.errors += symbols[i] != burst.symbols[i];
            all.wrong_llrs += (llrs[(i + 1) * bits - 1] > 0) != (symbols[i] % 2 == 1);
        }
        all.clock_offsets.push_back(made->clock_offset());
    });
    return all;
}

link_setup short_link(const code::sptr& code, const std::string& receiver)
{
    const auto pulses = code->is_differential()
                            ? waveform::gaussian(20e9, 0.5e-9, 0, 20e-9)
                            : waveform::for_code(code);
    link_setup setup{ code, pulses, channel_model::named("cm1") };
    setup.receiver = receiver;
    setup.burst = code->is_differential() ? 128 : 32;
    return setup;
}

void expect_compensation(link_setup setup, double ppm)
{
    setup.clock_offset = ppm;
    const decided_bursts plain = decide_bursts(setup, 25);
    EXPECT_GT(plain.errors, plain.symbols / 10);
    EXPECT_THAT(plain.clock_offsets, testing::Each(testing::IsNan()));

    setup.clock_ppm = 400;
    const decided_bursts compensated = decide_bursts(setup, 25);
    EXPECT_EQ(compensated.errors, 0);
    EXPECT_EQ(compensated.wrong_llrs, 0);
    EXPECT_THAT(compensated.clock_offsets, testing::SizeIs(3));
    EXPECT_THAT(compensated.clock_offsets,
                testing::Each(testing::DoubleNear(ppm, 0.03 * std::abs(ppm))));
}

TEST(TwoClocks, DifferentialReceiversCompensateAndMeasureTheOffset)
{
    expect_compensation(short_link(code::unitary(4, 1), "weighted"), 350);
    expect_compensation(short_link(code::unitary(4, 1), "template"), -380);
}

TEST(TwoClocks, ARakeCompensatesAndMeasuresTheOffset)
{
    link_setup setup = short_link(code::real_golden(), "ml");
    setup.csi = "pilot";
    setup.antennas = 2;
    expect_compensation(setup, 100);
    expect_compensation(setup, -60);
}

TEST(TwoClocks, ARakeThatKnowsTheChannelCompensates)
{
    link_setup setup = short_link(code::real_golden(), "ml");
    setup.csi = "perfect";
    setup.antennas = 2;
    setup.clock_offset = -60;
    const auto errors = [&] {
        const auto counts = fast_simulator::make(setup)->run(25, 3, 1).symbol_errors;
        return std::accumulate(counts.begin(), counts.end(), 0U);
    };
    EXPECT_GT(errors(), 30U);
    setup.clock_ppm = 100;
    EXPECT_EQ(errors(), 0U);
}

TEST(Notched, RemovesAToneThatDefeatsTheWeightedReceiver)
{
    link_setup setup = short_link(code::unitary(4, 1), "weighted");
    setup.tone = 1e9;
    setup.sir = -35;
    const decided_bursts weighted = decide_bursts(setup, 25);
    EXPECT_GT(weighted.errors, weighted.symbols / 10);
    setup.receiver = "notched";
    EXPECT_EQ(decide_bursts(setup, 25).errors, 0);
    expect_compensation(setup, 350);
}

} // namespace
} // namespace gr::uwbstc::test
