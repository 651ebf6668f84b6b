// SPDX-License-Identifier: GPL-3.0-or-later
#include "detection/band_filter.h"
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
                make_detector(front, { front, receiver.name, "auto" }, burst);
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
        const auto detector = make_detector(front, { front, "ml", "perfect" }, 8);
        random_bursts source(code, front, "cm1", no_noise, code->alphabet());
        std::vector<int> decided(5 * code->symbols_per_codeword());
        detector->detect(source.next(5, false), decided.data());
        EXPECT_EQ(decided, source.sent) << code->name();
    }
}

TEST(BandFilter, IsAConvolutionOfEachWindowAlone)
{
    std::mt19937 random(3);
    for (const int pulse : { 1, 4, 10, 37 }) {
        for (const int window : { 1, 5, 16, 31, 200, 700 }) {
            constexpr int windows = 61;
            const int stride = window + pulse % 3;
            band_filter filter(normal_values(random, pulse), window);
            const std::vector<float> in =
                normal_values(random, (windows - 1) * stride + window);
            std::vector<float> out(windows * filter.length(), NAN);
            filter.apply({ in.data(), stride, windows }, 0, 30, out.data());
            filter.apply({ in.data(), stride, windows }, 30, windows - 30, out.data());

            std::vector<float> expected(out.size());
            const int half = pulse / 2;
            for (int at = 0; at < windows * window; ++at) {
                const auto [row, i] = std::div(at, window);
                for (int j = std::max(i - half, 0); j <= std::min(i + half, window - 1);
                     ++j) {
                    expected[row * filter.length() + i] +=
                        filter.taps()[half + j - i] * in[row * stride + j];
                }
            }
            EXPECT_LT(relative_error(out, expected), 1e-5) << pulse << " " << window;
        }
    }
}

TEST(Detectors, NeedNoDriftToFollow)
{
    for (const auto& code : { code::unitary(4, 2),
                              code::real_golden(3, 2),
                              code::stomp(4, 2, 1),
                              code::stomp(4, 2, 0) }) {
        const slot_timing timing(code, waveform::for_code(code));
        const front_end front(timing, 2, 10e-9, 3, drift_margin(timing, 20, 100));
        const auto detector = make_detector(front, { front, "auto", "auto" }, 20);
        random_bursts source(code, front, "cm1", no_noise, code->alphabet());
        for (const int codewords : { 20, 1, 7 }) {
            burst_view burst = source.next(codewords);
            std::vector<int> decided(source.sent.size());
            std::vector<float> llrs(decided.size() * soft_bits(front.code()));
            detector->detect(burst, decided.data(), llrs.data());
            EXPECT_EQ(decided, source.sent) << code->name() << " " << codewords;

            for (const float value : { 0.0F, NAN }) {
                const std::vector broken(
                    (codewords + code->training_codewords()) * front.size(), value);
                burst.observations = broken.data();
                detector->detect(burst, decided.data(), llrs.data());
                EXPECT_THAT(decided, testing::Each(0));
            }
            burst.is_framed = false;
            EXPECT_THAT([&] { detector->detect(burst, decided.data()); },
                        is_refused_with("burst_framer"));
        }
    }
}

TEST(Detectors, RefuseADriftThatTheyCannotFollow)
{
    const slot_timing unitary(code::unitary(4, 1), waveform::gaussian());
    const slot_timing relay(code::relay(1, 2), waveform::gaussian());
    EXPECT_EQ(drift_margin(relay, 64, 0), 0);
    EXPECT_EQ(drift_margin(unitary, 1561, 40), 1000 + drift_guard);
    EXPECT_THAT([&] { drift_margin(unitary, 1562, 40); },
                is_refused_with("at most 1561"));
    EXPECT_THAT([&] { drift_margin(unitary, 64, -1); },
                is_refused_with("clock_ppm is -1"));
    EXPECT_THAT([&] { drift_margin(relay, 64, 1); },
                is_refused_with("0 for a relay code"));
}

} // namespace
} // namespace gr::uwbstc::test
