// SPDX-License-Identifier: GPL-3.0-or-later
// Each estimator of the receive core, and the plain receiver, against the truth.
#include "estimation/cell_profile.h"
#include "estimation/channel_match.h"
#include "modem/stream_receiver.h"
#include "simulation/sampled_paths.h"
#include "tests/test_support.h"

#include <gnuradio/uwbstc/fast_simulator.h>

#include <Eigen/QR>

#include <numeric>

namespace gr::uwbstc::test
{
namespace
{

//! Short slots and bursts keep the runs quick.
link_setup brief_link(const code::sptr& code, int preamble = 0)
{
    const bool has_slots = code->is_differential() || code->name() == "stomp";
    link_setup link{ code,
                     has_slots ? waveform::gaussian(20e9, 0.5e-9, 0, 25e-9)
                               : waveform::gaussian(20e9, 0.5e-9, 2, 0.5e-9, 50e-9),
                     channel_model::named("cm1") };
    link.burst = 24;
    link.timing = "acquire";
    link.preamble = preamble;
    return link;
}

std::vector<link_setup> brief_links()
{
    return { brief_link(code::unitary()),
             brief_link(code::unitary(), 8),
             brief_link(code::real_golden()),
             brief_link(code::stomp(2, 2, 4)) };
}

//! A stream from an unknown start, with what was sent.
struct air {
    air(const link_setup& link, double ebn0_db, int bursts, std::uint64_t seed)
        : paths(link, { noise_variance_at(ebn0_db), bursts, seed }),
          sent(fast_simulator::make(link)->symbols(bursts, seed)),
          samples(paths.end())
    {
        paths.read(0, 0, static_cast<int>(samples.size()), samples.data());
    }

    sampled_paths paths;
    std::vector<int> sent;
    std::vector<float> samples;
};

struct reception {
    std::vector<std::int64_t> starts;
    std::vector<int> symbols;
    std::vector<link_status> statuses;
};

//! \param piece gives the size of each push
reception receive(
    const link_setup& link,
    const std::vector<float>& samples,
    const std::function<int()>& piece = [] { return 1 << 15; },
    const std::vector<start_mark>& marks = {})
{
    stream_receiver receiver(
        receiver_of(link), false, [](severity, const std::string&) {});
    receiver.enable_status();
    const int data = link.burst * link.code->symbols_per_codeword();
    const float* row = samples.data();
    reception all;
    auto mark = marks.begin();
    for (std::int64_t done = 0, size = samples.size(); done < size;) {
        const auto count = static_cast<int>(std::min<std::int64_t>(piece(), size - done));
        for (; mark != marks.end() && mark->sample < done + count; ++mark) {
            receiver.mark(*mark);
        }
        receiver.push(&row, done, count);
        done += count;
        if (done == size) {
            receiver.flush(supply::ended);
        }
        while (const received_burst* burst = receiver.pull()) {
            all.starts.push_back(burst->timing.start);
            all.symbols.insert(all.symbols.end(),
                               burst->symbols.end() -
                                   std::min<int>(data, burst->symbols.size()),
                               burst->symbols.end());
            all.statuses.push_back(receiver.status());
        }
    }
    return all;
}

burst_model model_of(const link_setup& link)
{
    return { receiver_of(link).front().without_margin(), link.burst, link.preamble, 0 };
}

TEST(TimingStatistic, IsStandardNormalOnNoise)
{
    std::mt19937 random(1);
    std::chi_squared_distribution<> explained(60);
    std::chi_squared_distribution<> residual(400);
    Eigen::ArrayXd values(20000);
    for (double& z : values) {
        z = deviate({ 1e20 * explained(random) / 60, 60 },
                    { 1e20 * residual(random) / 400, 400 });
    }
    EXPECT_NEAR(values.mean(), 0, 0.08);
    EXPECT_NEAR(values.square().mean(), 1, 0.04);
    EXPECT_NEAR((values > threshold_for(0.01)).count(), 200, 60);
}

TEST(TimingStatistic, NoisePassesForABurstNoMoreOftenThanStated)
{
    for (const link_setup& link : brief_links()) {
        const burst_model model = model_of(link);
        constexpr int trials = 300;
        constexpr double false_alarm = 0.05;
        std::mt19937 random(2);
        const std::vector<float> noise =
            normal_values(random, model.span + 1000 * trials);
        const float* row = noise.data();
        pushed_samples samples(1);
        samples.push(&row, 0, static_cast<int>(noise.size()));
        const matched_filter filter(model, samples);
        int alarms = 0;
        for (int trial = 1; trial < trials; ++trial) {
            alarms += cell_profile(filter,
                                   997 * trial,
                                   0,
                                   model.known_cells + model.codeword_cells,
                                   model.period / 2)
                          .is_present(false_alarm);
        }
        EXPECT_LE(alarms, false_alarm * trials + 3 * std::sqrt(false_alarm * trials))
            << link.code->description();
        EXPECT_GT(alarms, 0);
    }
}

TEST(ChannelEstimator, IsLeastSquaresWhereEchoesOverlap)
{
    constexpr int length = 12;
    constexpr int size = 300;
    std::mt19937 random(3);
    std::vector<sent_pulse> pulses;
    Eigen::MatrixXf matrix = Eigen::MatrixXf::Zero(size, 2 * length);
    for (const int start : uniform_symbols(random, 80, size)) {
        const sent_pulse& pulse = pulses.emplace_back(sent_pulse{
            start, static_cast<int>(pulses.size() % 2), normal_values(random, 1)[0] });
        for (int delay = 0; delay < std::min(length, size - start); ++delay) {
            matrix(start + delay, pulse.antenna * length + delay) += pulse.amplitude;
        }
    }
    const Eigen::VectorXf heard =
        matrix *
            Eigen::VectorXf::Map(normal_values(random, 2 * length).data(), 2 * length) +
        0.1F * Eigen::VectorXf::Map(normal_values(random, size).data(), size);
    const Eigen::VectorXf expected = matrix.householderQr().solve(heard);
    const channel_estimate fit(heard, pulses, length);
    EXPECT_LT(relative_error(Eigen::VectorXf(fit.responses.reshaped()), expected), 2e-3);
    EXPECT_NEAR(fit.explained / (matrix * expected).squaredNorm(), 1, 1e-4);
}

TEST(DriftEstimator, FindsTheOffsetToASampleOverTheHead)
{
    for (const double ppm : { -90.0, 0.0, 40.0 }) {
        link_setup link = brief_link(code::unitary());
        link.burst = 64;
        link.clock_offset = ppm;
        const burst_model model = model_of(link);
        sampled_paths paths(link, { noise_variance_at(13), 3, 4 });
        const matched_filter filter(model, paths);
        drift_estimator clock(model);
        for (int burst = 0; burst < 3; ++burst) {
            clock.update(filter, paths.start_of(burst));
        }
        EXPECT_NEAR(clock.slope(false_diagnosis) * model.head,
                    -1e-6 * ppm * model.head,
                    ppm == 0 ? 0 : 1);
    }
}

TEST(ChannelMatch, PlacesAKnownChannelToTheSample)
{
    for (link_setup link :
         { brief_link(code::unitary()), brief_link(code::real_golden(2, 2, 0)) }) {
        link.timing = "perfect";
        link.clock_ppm = 1; // which has the samples made
        const burst_model model = model_of(link);
        for (std::uint64_t seed = 0; seed < 5; ++seed) {
            sampled_paths paths(link, { noise_variance_at(16), 1, seed });
            std::vector<float> late(model.length + 37);
            paths.read(0, -37, static_cast<int>(late.size()), late.data());
            const float* row = late.data();
            pushed_samples samples(1);
            samples.push(&row, 0, static_cast<int>(late.size()));
            channel_sampler channel(link.channel, 20e9, 2, 1, 1);
            channel.draw(seed, 0);
            channel.set_noise_variance(noise_variance_at(16));
            const channel_match match({ model, samples }, channel.state(), 0, 200);
            EXPECT_TRUE(match.is_found);
            EXPECT_EQ(match.start, 37);
        }
    }
}

TEST(StreamReceiver, FindsEveryBurstWhereTheLinkMakesErrors)
{
    for (link_setup& link : brief_links()) {
        link.clock_offset = 40;
        link.clock_ppm = 40;
        for (std::uint64_t seed = 0; seed < 2; ++seed) {
            const air stream(link, 15, 8, seed);
            const reception got = receive(link, stream.samples);
            ASSERT_EQ(got.starts.size(), 8) << link.code->description();
            for (int burst = 0; burst < 8; ++burst) {
                EXPECT_LT(std::abs(got.starts[burst] - stream.paths.start_of(burst)),
                          model_of(link).period / 2);
            }
        }
    }
}

TEST(StreamReceiver, GivesTheSameHoweverTheSamplesAreCut)
{
    std::mt19937 random(5);
    for (link_setup link : brief_links()) {
        link.clock_offset = -80;
        air stream(link, 15, 10, 6);
        // A fade and lost samples take it through every state, and marks through the
        // rest.
        const std::int64_t length = model_of(link).length;
        std::fill_n(stream.samples.begin() + stream.paths.start_of(2), length, 0.0F);
        stream.samples.erase(stream.samples.begin() + 7 * length,
                             stream.samples.begin() + 7 * length + 4321);
        std::vector<start_mark> marks(3);
        for (int i = 0; i < 3; ++i) {
            marks[i].sample = stream.paths.start_of(i + 3) - 700;
        }
        for (const std::vector<start_mark>& told : { {}, marks }) {
            const reception whole =
                receive(link, stream.samples, [] { return 1 << 30; }, told);
            const reception pieces =
                receive(link, stream.samples, [&] { return 1 << random() % 14; }, told);
            EXPECT_GE(whole.starts.size(), 6);
            EXPECT_EQ(pieces.starts, whole.starts);
            EXPECT_EQ(pieces.symbols, whole.symbols);
        }
    }
}

TEST(StreamReceiver, BearsAnyScaleAnOffsetAndNan)
{
    for (const link_setup& link :
         { brief_link(code::unitary()), brief_link(code::real_golden()) }) {
        const air stream(link, 35, 3, 7);
        for (const float scale : { 1e-30F, -1.0F, 1e30F }) {
            std::vector<float> samples = stream.samples;
            for (float& sample : samples) {
                sample = scale * (sample + 0.3F);
            }
            std::fill_n(samples.begin(), 100, NAN);
            samples[samples.size() / 2] = INFINITY;
            EXPECT_EQ(receive(link, samples).symbols, stream.sent) << scale;
        }
    }
}

TEST(StreamReceiver, MeasuresEbN0AndTheClocks)
{
    for (link_setup& link :
         std::vector{ brief_link(code::unitary(), 8), brief_link(code::real_golden()) }) {
        link.clock_offset = 100;
        link.clock_ppm = 100;
        link.burst = 64;
        const air stream(link, 14, 4, 8);
        const reception got = receive(link, stream.samples);
        ASSERT_EQ(got.statuses.size(), 4);
        channel_sampler channel(link.channel, 20e9, 2, 1, 1);
        const std::vector<float> pulse = link.waveform->pulse();
        for (int burst = 0; burst < 4; ++burst) {
            channel.draw(8, burst);
            double gain = 0;
            for (const std::vector<float>& response : channel.state().responses) {
                std::vector<float> arriving(response.size() + pulse.size());
                for (std::size_t i = 0; i < pulse.size(); ++i) {
                    kernels::scale_add(
                        response.data(), pulse[i], &arriving[i], response.size());
                }
                gain += energy_of(arriving.data(), static_cast<int>(arriving.size())) / 2;
            }
            EXPECT_NEAR(got.statuses[burst].ebn0_db, 14 + 10 * std::log10(gain), 0.7);
            EXPECT_NEAR(got.statuses[burst].clock_offset, 100, 5);
        }
    }
}

} // namespace
} // namespace gr::uwbstc::test
