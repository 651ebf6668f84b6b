// SPDX-License-Identifier: GPL-3.0-or-later
#include "estimation/channel_learner.h"

#include "channel/noise_source.h"
#include "codes/preamble.h"
#include "estimation/timing_statistic.h"
#include "kernels/vector_kernels.h"

namespace gr::uwbstc
{
namespace
{

//! What is left of the fit then costs under 0.1 dB of the estimate's error.
constexpr double fit_tolerance = 0.02;
//! They give the noise to about 4%.
constexpr int noise_samples = 4096;
//! Of a response that seems to be all noise, so that it still gives decisions.
constexpr double least_share = 0.1;

Eigen::MatrixXf white_noise(Eigen::Index rows, Eigen::Index columns)
{
    Eigen::MatrixXf values(rows, columns);
    noise_source(0).add(nullptr, 1, values.data(), values.size());
    return values;
}

} // namespace

channel_learner::channel_learner(const timeline& line, int preamble)
    : d_line(line),
      d_preamble(preamble),
      d_known(line.front().code().training_codewords() + preamble),
      d_denoiser(line.shape())
{
}

std::vector<sent_pulse> channel_learner::typical_pulses(int codewords) const
{
    const code_base& code = d_line.front().code();
    std::vector<int> symbols = preamble_symbols(code, d_preamble);
    while (static_cast<int>(symbols.size()) < codewords * code.symbols_per_codeword()) {
        symbols.push_back(random_choice(random_word(1, symbols.size()), code.alphabet()));
    }
    return d_line.pulses(burst_amplitudes(code, symbols.data(), codewords).data(),
                         codewords);
}

double channel_learner::blind_share() const
{
    const Eigen::MatrixXf truth =
        white_noise(d_line.length(), d_line.front().code().antennas());
    const auto heard = [&](const Eigen::MatrixXf& responses, int codewords) {
        Eigen::VectorXf sum = Eigen::VectorXf::Zero(codewords * d_line.span());
        add_responses(typical_pulses(codewords), responses, d_line.row(), 1, sum);
        return sum;
    };
    const channel_estimate fit(
        heard(truth, d_known), typical_pulses(d_known), 0 * truth, d_line.row(), 0);
    const int data = 16 + 2 * d_line.length() / d_line.span();
    const auto energy = [&](const Eigen::MatrixXf& responses) {
        return heard(responses, d_known + data).tail(data * d_line.span()).squaredNorm();
    };
    return energy(truth - fit.responses) / energy(truth);
}

double channel_learner::noise_gain(int codewords)
{
    // It settles as the data outweigh the known codewords.
    constexpr int enough = 64;
    codewords =
        std::min(codewords, d_known + enough + 4 * d_line.length() / d_line.span());
    const auto [known, is_new] = d_noise_gains.try_emplace(codewords, 0);
    if (!is_new) {
        return known->second;
    }
    const std::vector<sent_pulse> pulses = typical_pulses(codewords);
    const Eigen::MatrixXf zero =
        Eigen::MatrixXf::Zero(d_line.length(), d_line.front().code().antennas());
    const Eigen::MatrixXf noise =
        white_noise(codewords * d_line.span(), 1 + 1024 / zero.size());
    double error = 0;
    double unknowns = 0;
    for (int trial = 0; trial < noise.cols(); ++trial) {
        const channel_estimate fit(
            noise.col(trial), pulses, zero, d_line.row(), fit_tolerance / 10);
        error += (fit.responses.array().square() * fit.weights).sum();
        unknowns += static_cast<double>((fit.weights > 0).count());
    }
    return known->second = error / unknowns;
}

channel_belief channel_learner::learn(const std::vector<Eigen::VectorXf>& heard,
                                      const float* amplitudes,
                                      int codewords)
{
    const int senders = d_line.front().code().antennas();
    const std::vector<sent_pulse> pulses = d_line.pulses(amplitudes, codewords);
    const int values = codewords * d_line.span();
    d_fitted.resize(heard.size(), Eigen::MatrixXf::Zero(d_line.length(), senders));
    channel_belief belief{ {}, std::vector<double>(senders) };
    Eigen::ArrayXXf weights;
    for (std::size_t to = 0; to < heard.size(); ++to) {
        Eigen::VectorXf head(values);
        std::copy_n(
            heard[to].data(), values, head.data()); // Eigen copies with narrow vectors
        channel_estimate fit(std::move(head),
                             pulses,
                             std::move(d_fitted[to]),
                             d_line.row(),
                             fit_tolerance);
        belief.noise_variance +=
            in_band_variance(fit.residual, d_line.shape(), noise_samples);
        d_fitted[to] = std::move(fit.responses);
        weights = std::move(fit.weights);
    }
    // Where the fit has taken up all values, it shows no noise and nothing is removed.
    const auto freedom = static_cast<double>(values - (weights > 0).count());
    belief.noise_variance *=
        values / std::max(freedom, 1.0) / static_cast<double>(heard.size());
    belief.responses = d_fitted;
    const double gain = noise_gain(codewords);
    const auto error = static_cast<float>(belief.noise_variance * gain);
    for (int from = 0; from < senders; ++from) {
        const auto weight = weights.col(from);
        const Eigen::ArrayXf errors =
            (error / (weight > 0).select(weight, 1)).max(1e-35F);
        for (std::size_t to = 0; to < heard.size(); ++to) {
            auto response = belief.responses[to].col(from);
            const double own = d_denoiser.apply(response, errors);
            // Noise that passed for rays is still there, and this gain is the best
            // against it.
            const double share =
                (response.dot(d_fitted[to].col(from)) - own) / response.squaredNorm();
            const double kept = share < 1 ? std::max(share, least_share) : 1;
            response *= static_cast<float>(kept);
            // Pulses that overlap raise the error, but not each one's share in the fit.
            belief.own_noise[from] += kept * own / gain;
        }
    }
    return belief;
}

} // namespace gr::uwbstc
