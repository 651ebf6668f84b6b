// SPDX-License-Identifier: GPL-3.0-or-later
#include "detection/relay_detector.h"

#include <Eigen/LU>

#include <algorithm>
#include <array>

namespace gr::uwbstc
{
namespace
{

//! The relay's noise over the destination's, finite even where the latter is off.
double noise_ratio(double relay, double destination)
{
    return relay == destination ? 1 : relay / std::max(destination, 1e-6 * relay);
}

} // namespace

relay_detector::relay_detector(const front_end& front, int burst)
    : detector(front, burst),
      d_code(dynamic_cast<const relay_code&>(front.code())),
      d_relay_front(front.timing(), 1, 0, front.taps()),
      d_amplifier(d_relay_front),
      d_direct(front),
      d_downlink(front),
      d_search(d_code),
      d_filters(d_code.relays()),
      d_gram(Eigen::MatrixXd::Zero(d_code.slots(), d_code.slots())),
      d_matched(d_code.slots())
{
}

void relay_detector::set_period(int index, const channel_knowledge& channels)
{
    const auto& [uplink, downlink] = channels.relays[index];
    d_amplifier.set_uplink(*uplink);
    d_downlink.set_channel(*downlink);
    const Eigen::MatrixXd& direct = d_direct.matrix();
    const Eigen::MatrixXd& relayed = d_downlink.matrix();

    auto& filter = d_filters[index];
    filter.resize(direct.rows(), 4);
    filter << relayed.lazyProduct(d_amplifier.signal_gain()), direct;
    Eigen::Matrix4d gram = filter.transpose().lazyProduct(filter);

    // The covariance is I + G N G'. Woodbury's identity inverts it through a 2 x 2
    // matrix.
    const Eigen::Matrix2d noise =
        noise_ratio(uplink->noise_variance, channels.noise_variance) *
        d_amplifier.noise_gain();
    const Eigen::Matrix2d power = relayed.transpose().lazyProduct(relayed);
    const Eigen::Matrix<double, 2, 4> overlap = relayed.transpose().lazyProduct(filter);
    const Eigen::Matrix<double, 2, 4> excess =
        noise * (Eigen::Matrix2d::Identity() + power * noise).inverse() * overlap;
    filter -= relayed.lazyProduct(excess);
    gram -= overlap.transpose() * excess;
    gram.topLeftCorner<2, 2>() += direct.transpose().lazyProduct(direct);

    for (int i = 0; i < relay_code::half_period; ++i) {
        const int first = 2 * (index * relay_code::period + i);
        const int second = first + 2 * relay_code::half_period;
        const std::array slots{ first, first + 1, second, second + 1 };
        d_gram(slots, slots) = gram;
    }
}

void relay_detector::match(const float* observations)
{
    const int rows = d_direct.rows();
    const auto heard = [&](int time) {
        return Eigen::Map<const Eigen::VectorXf>(observations + time * rows, rows)
            .cast<double>();
    };
    for (int index = 0; index < d_code.relays(); ++index) {
        for (int i = 0; i < relay_code::half_period; ++i) {
            const int first = index * relay_code::period + i;
            const int second = first + relay_code::half_period;
            const Eigen::Vector4d both =
                d_filters[index].transpose().lazyProduct(heard(second));
            d_matched.segment<2>(2 * first) =
                both.head<2>() + d_direct.matrix().transpose().lazyProduct(heard(first));
            d_matched.segment<2>(2 * second) = both.tail<2>();
        }
    }
}

void relay_detector::find_symbols(const burst_view& input, int* symbols)
{
    const channel_knowledge& channels = input.channels;
    d_direct.set_channel(*channels.direct);
    for (int index = 0; index < d_code.relays(); ++index) {
        set_period(index, channels);
    }
    d_search.set_channel(d_gram, channels.noise_variance);
    for (int k = 0; k < input.codewords; ++k) {
        match(input.observations + k * d_code.symbol_times() * d_direct.rows());
        d_search.decide(d_matched, symbols + k * d_code.symbols_per_codeword());
    }
}

void relay_detector::weigh_bits(const burst_view& input,
                                const int* /*symbols*/,
                                float* llrs)
{
    const int step = d_code.symbols_per_codeword() * d_soft_bits;
    for (int k = 0; k < input.codewords; ++k) {
        match(input.observations + k * d_front.size());
        d_search.weigh(d_matched, input.channels.noise_variance, llrs + k * step);
    }
}

} // namespace gr::uwbstc
