// SPDX-License-Identifier: GPL-3.0-or-later
#include "tests/random_bursts.h"
#include "tests/test_support.h"

#include <gnuradio/uwbstc/receivers.h>

namespace gr::uwbstc::test
{
namespace
{

constexpr double no_noise = INFINITY;

TEST(Detectors, DecideAnyPieceOfADifferentialStream)
{
    constexpr int burst = 9;
    for (const auto& code : { code::unitary(2, 1), code::unitary(4, 3) }) {
        const front_end front({ code, waveform::gaussian() }, 2, 10e-9, 0);
        random_bursts source(code, front, "cm1", no_noise, code->alphabet());
        for (const receiver_info& receiver : receivers()) {
            if (!receiver.differential ||
                (receiver.name == "relative" && code->alphabet() > 4)) {
                continue;
            }
            const auto detector =
                make_detector(front, { front.code(), receiver.name, "auto" }, burst);
            for (const int codewords : { burst, 1, 4, 2, burst }) {
                std::vector<int> decided(burst, -1);
                detector->detect(source.next(codewords, false), decided.data());
                source.sent.resize(burst, -1);
                EXPECT_EQ(decided, source.sent) << receiver.name;
            }
        }
    }
}

TEST(Detectors, DecideACoherentStreamWithoutItsTraining)
{
    for (const auto& code : { code::real_golden(3, 2), code::stomp(4, 2, 3) }) {
        const front_end front({ code, waveform::for_code(code) }, 2, 0, 4);
        const auto detector = make_detector(front, { front.code(), "ml", "perfect" }, 8);
        random_bursts source(code, front, "cm1", no_noise, code->alphabet());
        std::vector<int> decided(5 * code->symbols_per_codeword());
        detector->detect(source.next(5, false), decided.data());
        EXPECT_EQ(decided, source.sent) << code->name();
    }
}

} // namespace
} // namespace gr::uwbstc::test
