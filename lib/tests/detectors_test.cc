// SPDX-License-Identifier: GPL-3.0-or-later
#include "detection/detector.h"
#include "tests/test_support.h"

#include <gnuradio/uwbstc/receivers.h>

namespace gr::uwbstc::test
{
namespace
{

//! Random symbols through a short random channel, without training or noise.
struct clean_stream {
    clean_stream(const front_end& front, int codewords, std::mt19937& random)
        : channel{ front.code().antennas(), front.antennas(), 0, {} },
          knowledge{ &channel, {}, 0 },
          symbols(uniform_symbols(random,
                                  codewords * front.code().symbols_per_codeword(),
                                  front.code().alphabet())),
          observations(codewords * front.size())
    {
        const code_base& code = front.code();
        for (int pair = 0; pair < channel.tx * channel.rx; ++pair) {
            channel.responses.push_back(normal_values(random, 40));
        }
        std::vector<float> echo(front.slot_size());
        for (int k = 0; k < codewords; ++k) {
            const auto first = symbols.begin() + k * code.symbols_per_codeword();
            const std::vector<double> codeword =
                code.encode({ first, first + code.symbols_per_codeword() });
            for (int at = 0; at < channel.tx * code.slots(); ++at) {
                front.respond(channel, at / code.slots(), 0, echo.data());
                float* out =
                    &observations[k * front.size() + at % code.slots() * echo.size()];
                for (const float value : echo) {
                    *out++ += code.gain(0) * codeword[at] * value;
                }
            }
        }
    }

    channel_state channel;
    channel_knowledge knowledge;
    std::vector<int> symbols;
    std::vector<float> observations;
};

TEST(Detectors, DecideAnyPieceOfADifferentialStream)
{
    constexpr int burst = 9;
    std::mt19937 random(1);
    for (const auto& code : { code::unitary(2, 1), code::unitary(4, 3) }) {
        const front_end front({ code, waveform::gaussian() }, 2, 3e-9, 0);
        for (const receiver_info& receiver : receivers()) {
            if (!receiver.differential ||
                (receiver.name == "relative" && code->alphabet() > 4)) {
                continue;
            }
            const auto detector =
                make_detector(front, { front.code(), receiver.name, "auto" }, burst);
            for (const int codewords : { burst, 1, 4, 2, burst }) {
                const clean_stream stream(front, codewords + 1, random);
                std::vector<int> expected(burst, -1);
                std::vector<int> decided = expected;
                for (int k = 0; k < codewords; ++k) {
                    const int step = stream.symbols[k + 1] - stream.symbols[k];
                    expected[k] = (step + code->alphabet()) % code->alphabet();
                }
                detector->detect(
                    { stream.observations.data(), codewords, false, stream.knowledge },
                    decided.data());
                EXPECT_EQ(decided, expected) << receiver.name;
            }
        }
    }
}

TEST(Detectors, DecideACoherentStreamWithoutItsTraining)
{
    std::mt19937 random(2);
    for (const auto& code : { code::real_golden(3, 2), code::stomp(4, 2, 3) }) {
        const front_end front({ code, waveform::gaussian() }, 2, 0, 4);
        const auto detector = make_detector(front, { front.code(), "ml", "perfect" }, 8);
        const clean_stream stream(front, 5, random);
        std::vector<int> decided(stream.symbols.size());
        detector->detect({ stream.observations.data(), 5, false, stream.knowledge },
                         decided.data());
        EXPECT_EQ(decided, stream.symbols) << code->name();
    }
}

} // namespace
} // namespace gr::uwbstc::test
