// SPDX-License-Identifier: GPL-3.0-or-later
// The equaliser and its estimators, against exhaustive search, bounds and the truth.
#include "estimation/channel_learner.h"
#include "modem/burst_timing.h"
#include "simulation/burst_source.h"
#include "tests/test_support.h"

#include <gnuradio/uwbstc/fast_simulator.h>

#include <numeric>

namespace gr::uwbstc::test
{
namespace
{

//! Over CM2, with a window of 30 ns and a channel that the receiver learns.
link_setup
dense_link(const code::sptr& code, double slot, double frame = 0, int preamble = 8)
{
    link_setup link{ code,
                     waveform::gaussian(20e9, 0.5e-9, 0, slot, frame),
                     channel_model::named("cm2") };
    link.window = 30e-9;
    link.fingers = 0;
    link.preamble = preamble;
    return link;
}

link_setup with_true_channel(link_setup link)
{
    link.csi = "perfect";
    link.receiver = link.code->is_differential() ? "known-channel" : "ml";
    return link;
}

double error_rate_of(const link_setup& link, double ebn0_db, int bursts)
{
    const auto errors = fast_simulator::make(link)->run(ebn0_db, bursts, 7).symbol_errors;
    return std::accumulate(errors.begin(), errors.end(), 0.0) /
           (bursts * link.burst * link.code->symbols_per_codeword());
}

//! The pulse through each response, within the window.
std::vector<Eigen::VectorXd> arriving(const link_setup& link,
                                      const response_list& responses)
{
    const std::vector<float> pulse = link.waveform->pulse();
    const auto window =
        static_cast<std::size_t>(std::lround(link.window * link.waveform->sample_rate()));
    std::vector<Eigen::VectorXd> all;
    for (const std::vector<float>& taps : responses) {
        Eigen::VectorXd& sum =
            all.emplace_back(Eigen::VectorXd::Zero(static_cast<Eigen::Index>(window)));
        for (std::size_t i = 0; i < std::min(taps.size(), window); ++i) {
            for (std::size_t j = 0; j < pulse.size() && i + j < window; ++j) {
                sum[static_cast<Eigen::Index>(i + j)] += taps[i] * pulse[j];
            }
        }
    }
    return all;
}

//! Tries every burst on one receive antenna, and returns the symbols of the nearest.
std::vector<int> nearest_burst(const link_setup& link, const observed_burst& heard)
{
    const std::vector<Eigen::VectorXd> shapes = arriving(link, heard.responses);
    const slot_timing timing(link.code, link.waveform);
    burst_source source(code_base::of(link.code), link.burst, link.preamble);
    const auto size = static_cast<Eigen::Index>(heard.size);
    std::vector<int> tried(heard.symbols.size());
    std::vector<int> best;
    double least = INFINITY;
    for (bool has_more = true; has_more;) {
        source.encode(tried.data());
        Eigen::VectorXd left =
            Eigen::VectorXf::Map(heard.observations, size).cast<double>();
        for (const auto [start, antenna, amplitude] :
             pulses_of(timing, source.amplitudes())) {
            const Eigen::Index count = std::min(shapes[antenna].size(), size - start);
            left.segment(start, count) -= amplitude * shapes[antenna].head(count);
        }
        best = left.squaredNorm() < least ? tried : best;
        least = std::min(left.squaredNorm(), least);
        has_more = std::any_of(tried.begin(), tried.end(), [&](int& symbol) {
            return (symbol = (symbol + 1) % link.code->alphabet()) != 0;
        });
    }
    return best;
}

TEST(Equaliser, ErrsHardlyMoreThanExhaustiveSearch)
{
    const std::vector<std::tuple<link_setup, int, double>> cases{
        { dense_link(code::unitary(2, 1), 2.5e-9, 0, 1), 4, 8 },
        { dense_link(code::uncoded(2, 1, 0), 2e-9, 0, 2), 7, 8 },
        { dense_link(code::real_golden(2, 1, 0), 0.5e-9, 4e-9, 1), 2, 8 }
    };
    for (auto [link, burst, ebn0_db] : cases) {
        constexpr int bursts = 600;
        link = with_true_channel(link);
        link.burst = burst;
        const auto simulator = fast_simulator::make(link);
        int searched = 0;
        simulator->observe(
            ebn0_db, bursts, 7, [&, &setup = link](const observed_burst& heard) {
                const std::vector<int> best = nearest_burst(setup, heard);
                searched += std::inner_product(best.begin(),
                                               best.end(),
                                               heard.symbols.begin(),
                                               0,
                                               std::plus(),
                                               std::not_equal_to());
            });
        const double ours = error_rate_of(link, ebn0_db, bursts) * bursts * burst *
                            link.code->symbols_per_codeword();
        std::cout << link.code->name() << ": " << ours << " errors, and " << searched
                  << " by exhaustive search\n";
        EXPECT_GT(searched, 50);
        EXPECT_NEAR(ours / searched, 1, 0.15);
    }
}

TEST(Equaliser, ComesCloseToTheMatchedFilterBound)
{
    constexpr int bursts = 1500;
    constexpr int slot = 100;
    link_setup link = with_true_channel(dense_link(code::uncoded(2, 1, 0), slot / 20e9));
    link.window = 60e-9;
    // The error rate of a lone symbol, whose two pulses differ by d: Q(|d| / 2 sigma).
    double bound = 0;
    fast_simulator::make(link)->observe(9, bursts, 7, [&](const observed_burst& heard) {
        const Eigen::VectorXd shape = arriving(link, heard.responses)[0];
        const Eigen::Index shared = shape.size() - slot;
        const double distance =
            2 * shape.squaredNorm() - 2 * shape.head(shared).dot(shape.tail(shared));
        bound += std::erfc(std::sqrt(distance / (8 * heard.noise_variance))) / 2 / bursts;
    });
    const double ours = error_rate_of(link, 9, bursts);
    std::cout << "SER " << ours << ", bound " << bound << "\n";
    // Some 600 errors, so good to 4%. A factor of 1.5 is 0.5 dB here.
    EXPECT_GT(ours, 0.88 * bound);
    EXPECT_LT(ours, 1.5 * bound);
}

TEST(ChannelLearner, MeasuresTheNoiseAndBeatsLeastSquares)
{
    const link_setup link = dense_link(code::unitary(), 5e-9);
    const front_end front = receiver_of(link).front();
    const timeline line(front);
    channel_learner learner(line, link.preamble);
    burst_source source(code_base::of(link.code), link.burst, link.preamble);
    for (const int codewords : { 9, 73 }) {
        constexpr int bursts = 100;
        double noise = 0;
        double denoised = 0;
        double plain = 0;
        fast_simulator::make(link)->observe(
            8, bursts, 3, [&](const observed_burst& heard) {
                source.encode(heard.symbols.data());
                const float* sent = source.amplitudes().data();
                const std::vector samples{ line.gather(
                    heard.observations, codewords, 0) };
                learner.restart();
                const channel_belief belief = learner.learn(samples, sent, codewords);
                const channel_estimate fit(
                    samples[0], line.pulses(sent, codewords), line.length());
                const std::vector<Eigen::VectorXd> truth =
                    arriving(link, heard.responses);
                for (int from = 0; from < 2; ++from) {
                    denoised +=
                        (belief.responses[0].col(from).cast<double>() - truth[from])
                            .squaredNorm();
                    plain += (fit.responses.col(from).cast<double>() - truth[from])
                                 .squaredNorm();
                }
                noise += belief.noise_variance / heard.noise_variance / bursts;
            });
        EXPECT_NEAR(noise, 1, 0.06) << codewords;
        // The pulse's band is about a third of the samples'.
        EXPECT_LT(denoised, plain / 3) << codewords;
    }
}

std::vector<std::pair<link_setup, double>> weak_dense_links()
{
    link_setup golden = dense_link(code::real_golden(), 0.5e-9, 10e-9);
    golden.antennas = 2;
    link_setup selective = dense_link(code::uncoded(4, 1), 40e-9);
    selective.fingers = 5;
    selective.rake = "selective";
    return { { dense_link(code::unitary(), 5e-9), 7 },
             { with_true_channel(dense_link(code::unitary(), 5e-9)), 5 },
             { golden, 2 },
             { dense_link(code::stomp(4, 2, 1), 2.5e-9, 0, 16), 7 },
             { selective, 7 } };
}

TEST(SoftOutputs, OfTheEqualiserStateTheOddsThatErrorsShow)
{
    for (const auto& [link, ebn0_db] : weak_dense_links()) {
        const front_end front = receiver_of(link).front();
        const int codewords = link.preamble + link.burst;
        const auto detector =
            make_detector(front, receiver_of(link).choice(front), codewords);
        const int bits = soft_bits(front.code());
        const int step = link.code->symbols_per_codeword();
        std::vector<int> symbols(codewords * step);
        std::vector<float> llrs(symbols.size() * bits);
        std::vector<float> right;
        fast_simulator::make(link)->observe(
            ebn0_db, 150, 5, [&, &setup = link](const observed_burst& heard) {
                const channel_state truth{ setup.code->antennas(),
                                           setup.antennas,
                                           heard.noise_variance,
                                           heard.responses };
                detector->detect({ heard.observations,
                                   codewords,
                                   true,
                                   { &truth, {}, heard.noise_variance } },
                                 symbols.data(),
                                 llrs.data());
                for (int i = 0; i < setup.burst * step * bits; ++i) {
                    const float llr = llrs[setup.preamble * step * bits + i];
                    right.push_back(
                        (heard.symbols[i / bits] >> (bits - 1 - i % bits) & 1) != 0
                            ? llr
                            : -llr);
                }
            });
        const double factor = best_factor(right);
        std::cout << link.code->name() << " " << link.receiver << " " << link.rake << ": "
                  << factor << "\n";
        EXPECT_NEAR(std::log(factor), 0, std::log(1.4));
    }
}

TEST(Equaliser, GivesNoOddsForSilenceAndNaN)
{
    for (auto [link, ebn0_db] : weak_dense_links()) {
        link.clock_ppm = link.fingers == 0 ? 40 : 0;
        const front_end front = receiver_of(link).front();
        const int codewords = link.preamble + 2;
        const auto detector =
            make_detector(front, receiver_of(link).choice(front), codewords);
        const channel_state silent{
            link.code->antennas(), link.antennas, 0, response_list(4, { 0 })
        };
        std::vector<int> symbols(codewords * link.code->symbols_per_codeword());
        for (const float value : { 0.0F, NAN }) {
            const std::vector observations(
                (codewords + link.code->training_codewords()) * front.size(), value);
            std::vector<float> llrs(symbols.size() * soft_bits(front.code()), 1);
            detector->detect({ observations.data(), codewords, true, { &silent, {}, 0 } },
                             symbols.data(),
                             llrs.data());
            EXPECT_THAT(llrs, testing::Each(testing::FloatNear(0, 1e-6)))
                << link.code->name() << " " << value;
        }
    }
}

TEST(Equaliser, HasNoFloorWithAnUnknownStartTwoClocksOrATone)
{
    link_setup hopping = dense_link(code::real_golden(), 0.5e-9, 12e-9);
    hopping.waveform = waveform::gaussian(20e9, 0.5e-9, 0, 0.5e-9, 12e-9, 2, 4, 2e-9);
    link_setup jammed = dense_link(code::real_golden(), 0.5e-9, 20e-9);
    jammed.receiver = "notched";
    jammed.tone = 4e9;
    link_setup long_slots = dense_link(code::differential_ppm(), 25e-9);
    long_slots.window = 40e-9;
    for (link_setup link :
         { dense_link(code::unitary(), 5e-9), hopping, jammed, long_slots }) {
        link.timing = "acquire";
        link.clock_offset = link.clock_ppm = 40;
        EXPECT_EQ(error_rate_of(link, 25, 12), 0)
            << link.code->name() << " " << link.receiver;
    }
}

TEST(Equaliser, ServesAClockCompensatorThatTriesAPartOfThePreamble)
{
    link_setup fingers = dense_link(code::real_golden(), 0.5e-9, 100e-9, 32);
    fingers.antennas = 2;
    fingers.fingers = 5;
    fingers.csi = decision_directed;
    fingers.clock_offset = fingers.clock_ppm = 40;
    EXPECT_EQ(error_rate_of(fingers, 25, 6), 0);
}

} // namespace
} // namespace gr::uwbstc::test
