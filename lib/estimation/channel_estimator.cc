// SPDX-License-Identifier: GPL-3.0-or-later
#include "estimation/channel_estimator.h"

#include "kernels/vector_kernels.h"

namespace gr::uwbstc
{

channel_estimate::channel_estimate(Eigen::VectorXf heard,
                                   const std::vector<sent_pulse>& pulses,
                                   int length,
                                   int row)
    : residual(std::move(heard))
{
    const auto size = static_cast<int>(residual.size());
    const auto reach = [&](const sent_pulse& pulse) {
        const int room = row > 0 ? row - pulse.start % row : size - pulse.start;
        return std::clamp(room, 0, length);
    };
    int senders = 0;
    for (const sent_pulse& pulse : pulses) {
        senders = std::max(senders, pulse.antenna + 1);
    }
    Eigen::ArrayXXf diagonal = Eigen::ArrayXXf::Zero(length, senders);
    for (const sent_pulse& pulse : pulses) {
        sent += pulse.amplitude * pulse.amplitude;
        diagonal.col(pulse.antenna).head(reach(pulse)) +=
            pulse.amplitude * pulse.amplitude;
    }
    diagonal = (diagonal > 0).select(diagonal, 1);

    responses.setZero(length, senders);
    Eigen::MatrixXf gradient = responses;
    Eigen::MatrixXf direction = responses;
    Eigen::VectorXf change(size);
    double left = residual.cast<double>().squaredNorm();
    double last_slope = INFINITY;
    constexpr int most_steps = 30;
    for (int step = 0; step < most_steps; ++step) {
        gradient.setZero();
        for (const sent_pulse& pulse : pulses) {
            kernels::scale_add(residual.data() + pulse.start,
                               pulse.amplitude,
                               &gradient(0, pulse.antenna),
                               reach(pulse));
        }
        const double slope = (gradient.array().square() / diagonal).sum();
        // What is still to gain is a small part of what the noise puts into the estimate.
        if (!(slope > 1e-3 * left / size * responses.size() + 1e-7 * explained)) {
            break;
        }
        direction = (gradient.array() / diagonal).matrix() +
                    static_cast<float>(slope / last_slope) * direction;
        last_slope = slope;
        change.setZero();
        for (const sent_pulse& pulse : pulses) {
            kernels::scale_add(&direction(0, pulse.antenna),
                               pulse.amplitude,
                               change.data() + pulse.start,
                               reach(pulse));
        }
        const auto share =
            static_cast<float>(slope / kernels::dot(change.data(), change.data(), size));
        responses += share * direction;
        kernels::scale_add(change.data(), -share, residual.data(), size);
        explained += share * slope;
        left = std::max(left - share * slope, 0.0);
    }
}

} // namespace gr::uwbstc
