// SPDX-License-Identifier: GPL-3.0-or-later
#include "estimation/channel_estimator.h"

#include "estimation/timing_statistic.h"
#include "front/timeline.h"
#include "kernels/vector_kernels.h"

#include <numeric>

namespace gr::uwbstc
{
namespace
{

int senders_of(const std::vector<sent_pulse>& pulses)
{
    int senders = 0;
    for (const sent_pulse& pulse : pulses) {
        senders = std::max(senders, pulse.antenna + 1);
    }
    return senders;
}

} // namespace

double
in_band_variance(const Eigen::VectorXf& values, const std::vector<float>& shape, int most)
{
    constexpr int piece = 128;
    const auto starts = static_cast<int>(values.size() + 1 - shape.size());
    if (starts < 1) {
        return values.squaredNorm() / static_cast<double>(values.size());
    }
    const int count = std::min(starts, most);
    Eigen::VectorXf matched = Eigen::VectorXf::Zero(count);
    for (int done = 0; done < count; done += piece) {
        kernels::correlate_add(&values[std::int64_t{ done } * starts / count],
                               shape.data(),
                               shape.size(),
                               &matched[done],
                               std::min(piece, count - done));
    }
    return energy_of(matched.data(), count) / count;
}

void add_responses(const std::vector<sent_pulse>& pulses,
                   const Eigen::MatrixXf& responses,
                   int row,
                   float gain,
                   Eigen::VectorXf& heard)
{
    for (const sent_pulse& pulse : pulses) {
        kernels::scale_add(
            &responses(0, pulse.antenna),
            gain * pulse.amplitude,
            heard.data() + pulse.start,
            observed_reach(pulse.start, responses.rows(), row, heard.size()));
    }
}

channel_estimate::channel_estimate(Eigen::VectorXf heard,
                                   const std::vector<sent_pulse>& pulses,
                                   int length,
                                   int row)
    : channel_estimate(std::move(heard),
                       pulses,
                       Eigen::MatrixXf::Zero(length, senders_of(pulses)),
                       row,
                       1e-3)
{
}

channel_estimate::channel_estimate(Eigen::VectorXf heard,
                                   const std::vector<sent_pulse>& pulses,
                                   Eigen::MatrixXf guess,
                                   int row,
                                   double tolerance,
                                   int skipped)
    : responses(std::move(guess)), residual(std::move(heard))
{
    const auto size = static_cast<int>(residual.size());
    const auto length = static_cast<int>(responses.rows());
    const auto reach = [&](const sent_pulse& pulse) {
        return observed_reach(pulse.start, length, row, size);
    };
    weights.setZero(length, responses.cols());
    std::vector<std::vector<kernels::sparse_tap>> whole(responses.cols()); // by antenna
    std::vector<sent_pulse> cut;
    for (const sent_pulse& pulse : pulses) {
        if (reach(pulse) == length) {
            whole[pulse.antenna].push_back({ pulse.start, pulse.amplitude });
        } else {
            cut.push_back(pulse);
        }
        sent += pulse.amplitude * pulse.amplitude;
        if (reach(pulse) > 0) {
            weights(reach(pulse) - 1, pulse.antenna) += pulse.amplitude * pulse.amplitude;
        }
    }
    for (int antenna = 0; antenna < weights.cols(); ++antenna) {
        const auto last = std::make_reverse_iterator(&weights(0, antenna) + length);
        std::partial_sum(last, last + length, last);
    }
    const Eigen::ArrayXXf diagonal = (weights > 0).select(weights, 1);
    if (!responses.isZero(0)) {
        add_responses(pulses, responses, row, -1, residual);
    }
    residual.head(skipped).setZero();

    Eigen::MatrixXf gradient = Eigen::MatrixXf::Zero(length, responses.cols());
    Eigen::MatrixXf direction = gradient;
    Eigen::VectorXf change(size);
    double left = energy_of(residual.data(), size);
    double last_slope = INFINITY;
    constexpr int most_steps = 30;
    for (int step = 0; step < most_steps; ++step) {
        gradient.setZero();
        for (int antenna = 0; antenna < gradient.cols(); ++antenna) {
            kernels::sparse_correlate_add(residual.data(),
                                          whole[antenna].data(),
                                          whole[antenna].size(),
                                          &gradient(0, antenna),
                                          length);
        }
        for (const sent_pulse& pulse : cut) {
            kernels::scale_add(residual.data() + pulse.start,
                               pulse.amplitude,
                               &gradient(0, pulse.antenna),
                               reach(pulse));
        }
        const double slope = (gradient.array().square() / diagonal).sum();
        if (!(slope > tolerance * left / size * responses.size() + 1e-7 * explained)) {
            break;
        }
        direction = (gradient.array() / diagonal).matrix() +
                    static_cast<float>(slope / last_slope) * direction;
        last_slope = slope;
        change.setZero();
        add_responses(pulses, direction, row, 1, change);
        change.head(skipped).setZero();
        const auto share =
            static_cast<float>(slope / kernels::dot(change.data(), change.data(), size));
        responses += share * direction;
        kernels::scale_add(change.data(), -share, residual.data(), size);
        explained += share * slope;
        left = std::max(left - share * slope, 0.0);
    }
}

} // namespace gr::uwbstc
