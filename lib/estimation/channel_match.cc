// SPDX-License-Identifier: GPL-3.0-or-later
#include "estimation/channel_match.h"

#include "estimation/timing_statistic.h"

#include <Eigen/Core>

namespace gr::uwbstc
{
namespace
{

//! What arrives of a pulse, with a column for each antenna pair.
Eigen::MatrixXf arriving_pulses(const burst_model& model,
                                const std::vector<float>& shape,
                                const channel_state& channel)
{
    const auto pulse = static_cast<int>(model.pulse.size());
    const int length =
        std::max(std::min(model.period, std::max(model.window, 256)), pulse);
    const int rows = channel.lead + length;
    Eigen::MatrixXf arriving = Eigen::MatrixXf::Zero(rows, channel.rx * channel.tx);
    for (int pair = 0; pair < arriving.cols(); ++pair) {
        const std::vector<float>& response = channel.responses[pair];
        for (int i = 0; i < static_cast<int>(shape.size()); ++i) {
            kernels::scale_add(response.data(),
                               shape[i],
                               &arriving(i, pair),
                               std::min<std::size_t>(response.size(), rows - i));
        }
    }
    return arriving.bottomRows(length);
}

} // namespace

channel_match::channel_match(const matched_filter& filter,
                             const channel_state& channel,
                             std::int64_t first,
                             std::int64_t last)
    : start(first)
{
    const burst_model& model = filter.model();
    if (channel.tx != model.senders() || channel.rx != model.antennas) {
        return;
    }
    const Eigen::MatrixXf arriving = arriving_pulses(model, model.pulse, channel);
    const Eigen::MatrixXf overlaid = arriving_pulses(model, model.overlay, channel);
    const auto length = static_cast<int>(arriving.rows());
    const auto starts = static_cast<int>(last - first + 1);
    const int lags = starts + model.positions.back();
    const Eigen::VectorXd energies = arriving.colwise()
                                         .squaredNorm()
                                         .cast<double>()
                                         .reshaped(channel.tx, channel.rx)
                                         .rowwise()
                                         .sum();
    Eigen::MatrixXf samples(lags + length - 1, model.antennas);
    Eigen::ArrayXf correlation(lags);
    const auto read = [&](std::int64_t from) {
        for (int to = 0; to < model.antennas; ++to) {
            filter.read(to, from, samples.rows(), &samples(0, to));
        }
    };
    const auto correlate = [&](const Eigen::MatrixXf& shapes, int from) {
        correlation.setZero();
        for (int to = 0; to < model.antennas; ++to) {
            kernels::correlate_add(&samples(0, to),
                                   &shapes(0, to * channel.tx + from),
                                   length,
                                   correlation.data(),
                                   lags);
        }
        return correlation.cast<double>();
    };

    constexpr int most_places = 64;
    std::vector<int> places;
    Eigen::ArrayXd sums = Eigen::ArrayXd::Zero(starts);
    double expected = 0;
    // Among overlapping echoes, a reference alone looks like any data.
    const int known =
        model.is_dense() ? static_cast<int>(model.known.size()) : model.training_pulses;
    for (int i = 0; i < std::min(known, most_places); ++i) {
        const sent_pulse& pulse = model.known[i];
        read(first + places.emplace_back(pulse.start));
        sums += pulse.amplitude * correlate(arriving, pulse.antenna).head(starts);
        expected += pulse.amplitude * pulse.amplitude * energies[pulse.antenna];
    }
    Eigen::ArrayXd fits = sums.square() / (expected + 1e-300);
    double gains = expected > 0 ? 1 : 0;
    for (int i = 0; expected == 0 && i < std::min(model.head_cells(), most_places); ++i) {
        read(first + places.emplace_back(model.cells[i]));
        for (int from = 0; from < channel.tx; ++from) {
            Eigen::ArrayXd squares = correlate(arriving, from).square();
            if (!model.overlay.empty()) {
                squares += correlate(overlaid, from).square();
            }
            squares /= energies[from] + 1e-300;
            for (const int position : model.positions) {
                fits += squares.segment(position, starts);
                gains += model.overlay.empty() ? 1 : 2;
            }
        }
    }
    int best = 0;
    const double fit = fits.maxCoeff(&best);
    start = first + best;

    double seen = 0;
    for (const int place : places) {
        for (int to = 0; to < model.antennas; ++to) {
            filter.read(to, start + place, length, samples.data());
            seen += energy_of(samples.data(), length);
        }
    }
    // The tag's noise is too high behind an attenuator.
    const double size = 1.0 * places.size() * length * model.antennas;
    const double noise =
        std::max(std::min(channel.noise_variance,
                          std::max(seen - fit, 0.0) / std::max(size - gains, 1.0)),
                 1e-7 * seen / size + 1e-300);
    explained = fit / noise - gains;
    deviation = std::sqrt(2 * gains);
    if (expected > 0) {
        gain = sums[best] / expected;
        gain_error = std::sqrt(noise / expected);
    }
    const double threshold = threshold_for(false_preference, starts);
    const double overlap =
        model.is_dense() ? std::max(size / model.antennas / (places.back() + length), 1.0)
                         : 1;
    const double least_signal = (seen / noise - size - 2 * std::sqrt(2 * size)) / overlap;
    is_found =
        explained > threshold * (deviation + threshold) && explained > least_signal / 2;
}

bool channel_match::outdoes(const channel_match& other) const
{
    // Pulses that overlap make neighbouring starts differ a little at any Eb/N0.
    const double threshold = threshold_for(false_preference);
    return explained - 1.1 * other.explained > threshold * (deviation + threshold);
}

} // namespace gr::uwbstc
