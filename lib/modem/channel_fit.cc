// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/channel_fit.h"

#include "codes/codeword_encoder.h"
#include "codes/trained_code.h"
#include "detection/rake_channel.h"

#include <algorithm>
#include <cmath>
#include <random>

namespace gr::uwbstc
{
namespace
{

//! Observations against those that were expected, over some codewords.
struct comparison {
    double expected = 0; //!< energy
    double seen = 0;     //!< energy
    double product = 0;
    int values = 0;

    double gain() const { return product / expected; }
    //! The energy that no gain explains.
    double residual() const { return std::max(seen - product * gain(), 0.0); }
    double variance() const { return residual() / values; }

    void add(const code_base& code,
             const rake_matrix& channel,
             const float* amplitudes,
             const float* observations)
    {
        const int positions = code.positions();
        std::vector<double> model(channel.rows());
        for (int time = 0; time < code.symbol_times(); ++time) {
            std::fill(model.begin(), model.end(), 0.0);
            for (int column = 0; column < code.antennas() * positions; ++column) {
                const float sent = amplitudes[column / positions * code.slots() +
                                              time * positions + column % positions];
                for (int row = 0; sent != 0 && row < channel.rows(); ++row) {
                    model[row] += sent * channel.matrix()(row, column);
                }
            }
            for (const double value : model) {
                const double observed = *observations++;
                expected += value * value;
                seen += observed * observed;
                product += value * observed;
            }
            values += channel.rows();
        }
    }
};

bool can_judge(const front_end& front, const detector_choice& choice)
{
    constexpr std::int64_t most_entries = 1 << 22;
    const code_base& code = front.code();
    const auto* trained = dynamic_cast<const trained_code*>(&code);
    const std::int64_t columns = std::int64_t{ code.antennas() } * code.positions();
    return code.has_rake() && code.relays() == 0 && front.margin() == 0 &&
           !choice.equalises &&
           columns * code.positions() * front.slot_size() <= most_entries &&
           (choice.needs_channel() ||
            (trained && trained->pilots() > 1 && choice.csi != "none"));
}

//! The least gain that the error of a trained channel explains.
double least_trained_gain(const trained_code& code,
                          const rake_matrix& channel,
                          double noise_variance)
{
    double energy = 0;
    for (int from = 0; from < code.antennas(); ++from) {
        for (int row = 0; row < channel.rows(); ++row) {
            energy += std::pow(channel.matrix()(row, from * code.positions()), 2);
        }
    }
    const double entries = 1.0 * channel.rows() * code.antennas();
    const double error = noise_variance * entries / energy /
                         (code.pilots() * std::pow(code.training_amplitude(), 2));
    return 1 - error - 3 * std::sqrt(error / entries);
}

//! Of an observation, over random data.
double mean_power(const code_base& code, const rake_matrix& channel)
{
    codeword_encoder encoder({ code_base::pointer(), &code });
    encoder.reset();
    std::vector<int> symbols(code.symbols_per_codeword());
    std::vector<float> sent(code.antennas() * code.slots());
    const std::vector<float> silence(code.symbol_times() * channel.rows());
    std::minstd_rand random(1); // NOLINT(cert-msc32-c,cert-msc51-cpp): to be repeatable
    comparison all;
    for (int k = 0; k < 16; ++k) {
        for (int& symbol : symbols) {
            symbol = static_cast<int>(random() % code.alphabet());
        }
        encoder.encode(symbols.data(), sent.data());
        all.add(code, channel, sent.data(), silence.data());
    }
    return all.expected / all.values;
}

//! Whether the pilots change steadily. A fast drift would otherwise pass for noise.
bool training_drifts(const front_end& front, const float* training)
{
    const auto& code = dynamic_cast<const trained_code&>(front.code());
    const int entries = code.antennas() * code.positions() * front.slot_size();
    const int count = (code.pilots() - 2) * entries;
    double product = 0;
    double squares = 0;
    for (int i = 0; i < count; ++i) {
        const double step = training[i + entries] - training[i];
        const double next = training[i + 2 * entries] - training[i + entries];
        product += step * next;
        squares += (step * step + next * next) / 2;
    }
    // Steps have a correlation of -1/2 in noise, and of 0 where another user sets in.
    return count >= 64 && product > 0.3 * squares;
}

} // namespace

std::optional<double> find_misfit(const front_end& front,
                                  const detector_choice& choice,
                                  const burst_view& input,
                                  const int* symbols)
{
    // The last codeword of a stream may lack samples.
    const int codewords = input.codewords - 1;
    if (!can_judge(front, choice) || codewords < 3 || codewords * front.size() < 32) {
        return std::nullopt;
    }
    const code_base& code = front.code();
    rake_channel channel(front, choice);
    channel.learn(input);
    codeword_encoder encoder({ code_base::pointer(), &code });
    std::vector<float> sent(code.antennas() * code.slots());

    if (input.is_framed && choice.needs_channel() && code.training_codewords() > 3) {
        // Wrong decisions can hide a gain, but the training cannot.
        comparison training;
        encoder.start_burst();
        for (int k = 0; k < code.training_codewords(); ++k) {
            encoder.encode(symbols, sent.data());
            training.add(
                code, channel, sent.data(), input.observations + k * front.size());
        }
        const double variance = training.residual() + 25 * channel.noise_variance();
        if (std::abs(training.gain() - 1) >
            0.2 + std::sqrt(variance / training.expected)) {
            return training.gain();
        }
    }

    std::vector<comparison> parts(std::clamp(codewords / 15, 1, 4));
    encoder.reset();
    for (int k = 0; k < codewords; ++k) {
        encoder.encode(symbols + k * code.symbols_per_codeword(), sent.data());
        parts[k * parts.size() / codewords].add(
            code, channel, sent.data(), input.data(front) + k * front.size());
    }
    const double least =
        choice.needs_channel()
            ? 1
            : least_trained_gain(dynamic_cast<const trained_code&>(code),
                                 channel,
                                 std::max(channel.noise_variance(), parts[0].variance()));
    for (const comparison& part : parts) {
        const double margin =
            5 * std::sqrt(std::max(part.variance(), channel.noise_variance()) /
                          part.expected);
        // Decisions take up noise and interference, but never nearly all of it.
        const bool is_stronger = least > 0.9 && part.gain() - margin > 1.25 &&
                                 part.residual() < 0.1 * part.seen;
        const bool is_weaker = least > 0.5 && part.gain() + margin < 0.85 * least;
        // Wrong decisions keep the gain up by choosing the weakest codewords.
        const bool is_unexplained =
            least > 0.7 && part.gain() < 0.85 &&
            part.variance() > 3 * channel.noise_variance() &&
            2 * part.product - part.expected <
                0.3 * least * part.values * mean_power(code, channel);
        if (is_stronger || is_weaker || is_unexplained) {
            return part.gain();
        }
    }
    const comparison& last = parts.back();
    if (!choice.needs_channel() && last.gain() < 0.95 &&
        last.residual() > last.expected && training_drifts(front, input.observations)) {
        return last.gain();
    }
    return std::nullopt;
}

} // namespace gr::uwbstc
