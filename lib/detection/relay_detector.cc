// SPDX-License-Identifier: GPL-3.0-or-later
#include "detection/relay_detector.h"

#include "codes/preamble.h"
#include "estimation/burst_model.h"
#include "support/checks.h"

#include <Eigen/Eigenvalues>
#include <Eigen/LU>

#include <algorithm>
#include <array>
#include <limits>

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

relay_detector::relay_detector(const front_end& front,
                               int burst,
                               const detector_choice& choice)
    : detector(front, burst),
      d_code(dynamic_cast<const relay_code&>(front.code())),
      d_knows_channels(choice.needs_channel()),
      d_preamble(preamble_symbols(d_code, choice.preamble)),
      d_amplification(d_code.relays()),
      d_relay_front(front.timing(), 1, 0, front.taps()),
      d_amplifier(d_relay_front),
      d_direct(front),
      d_downlink(front),
      d_search(d_code),
      d_filters(d_code.relays()),
      d_gram(Eigen::MatrixXd::Zero(d_code.slots(), d_code.slots())),
      d_matched(d_code.slots())
{
    if (d_knows_channels && d_code.pilots() > 0) {
        refuse("csi is 'perfect', but the relays of {} work from pilots: use csi "
               "'pilot', or pilots = 0",
               d_code.description());
    }
    if (choice.csi == decision_directed) {
        require_framing("csi is 'decision-directed', but the stream has no training");
        d_fit.emplace(front);
    }
}

void relay_detector::read_channels(const channel_knowledge& channels)
{
    d_noise_variance = channels.noise_variance;
    d_direct.set_channel(*channels.direct);
    for (int index = 0; index < d_code.relays(); ++index) {
        const auto& [uplink, downlink] = channels.relays[index];
        d_amplifier.set_uplink(*uplink);
        d_downlink.set_channel(*downlink);
        set_period(index,
                   d_amplifier.signal_gain(),
                   noise_ratio(uplink->noise_variance, d_noise_variance) *
                       d_amplifier.noise_gain());
    }
}

const float* relay_detector::heard_at(const float* observations,
                                      int codeword,
                                      int index,
                                      int time) const
{
    return observations + codeword * d_front.size() +
           (index * relay_code::period + time) * d_direct.rows();
}

void relay_detector::estimate_channels(const float* training)
{
    const int rows = d_direct.rows();
    const int last = d_code.training_codewords() - 1;
    const double amplitude = d_code.training_amplitude();
    const double energy = d_code.beta2() * d_code.bits_per_symbol_time();
    const auto half = [&](int codeword, int index, int second) {
        return heard_at(training, codeword, index, second * relay_code::half_period);
    };
    pilot_average direct(rows, amplitude);
    std::vector downlinks(d_code.relays(), direct);
    for (int index = 0; index < d_code.relays(); ++index) {
        for (int k = 0; k <= last; ++k) {
            direct.add(half(k, index, 0));
            direct.add(half(k, index, 0) + rows);
        }
        for (int k = 0; k < last; ++k) {
            downlinks[index].add(half(k, index, 1));
            downlinks[index].add(half(k, index, 1) + rows);
        }
    }
    d_direct.set_antenna(0, direct.response().data());
    d_noise_variance =
        direct.noise_variance() +
        energy * (direct.error_variance() + downlinks[0].error_variance() / 2);

    for (int index = 0; index < d_code.relays(); ++index) {
        d_downlink.set_antenna(0, downlinks[index].response().data());
        read_report(training, index);
    }
}

void relay_detector::read_report(const float* training, int index)
{
    const double amplitude = d_code.training_amplitude();
    const double energy = d_code.beta2() * d_code.bits_per_symbol_time();
    const Eigen::MatrixXd& relayed = d_downlink.matrix();
    // The MMSE estimate of a report whose entries have a mean square of 1/4.
    Eigen::Matrix2d power = amplitude * relayed.transpose().lazyProduct(relayed);
    const double least_noise = 1e-9 * power.trace() + std::numeric_limits<float>::min();
    power.diagonal().array() += std::max(4 * d_noise_variance / amplitude, least_noise);
    const auto heard = Eigen::MatrixXf::Map(heard_at(training,
                                                     d_code.training_codewords() - 1,
                                                     index,
                                                     relay_code::half_period),
                                            d_direct.rows(),
                                            2)
                           .cast<double>();
    const Eigen::Matrix2d report =
        power.inverse() * Eigen::Matrix2d(relayed.transpose().lazyProduct(heard));

    Eigen::SelfAdjointEigenSolver<Eigen::Matrix2d> modes;
    modes.computeDirect((report + report.transpose()) / 2);
    const Eigen::Array2d shares = modes.eigenvalues().array().max(0).min(1).square();
    const auto with_values = [&](const Eigen::Array2d& values) -> Eigen::Matrix2d {
        return modes.eigenvectors() * values.matrix().asDiagonal() *
               modes.eigenvectors().transpose();
    };
    d_amplification[index] = with_values(
        shares.unaryExpr([this](double share) { return d_code.signal_gain(share); }));
    set_period(index,
               d_amplification[index],
               with_values(energy / std::max(d_noise_variance, least_noise) * shares));
}

void relay_detector::refit_channels(const burst_view& input,
                                    const int* symbols,
                                    path_fit& fit)
{
    const int training = d_code.training_codewords();
    const int codewords = training + input.codewords;
    const std::vector<float> amplitudes = burst_amplitudes(d_code, symbols, codewords);
    const auto sent_at = [&](int codeword, int index, int time) -> Eigen::Vector2d {
        return Eigen::Vector2f::Map(&amplitudes[codeword * d_code.slots() +
                                                2 * (index * relay_code::period + time)])
            .cast<double>();
    };
    for (int k = 0; k < codewords; ++k) {
        for (int index = 0; index < d_code.relays(); ++index) {
            for (int time = 0; time < relay_code::half_period; ++time) {
                fit.add(heard_at(input.observations, k, index, time),
                        sent_at(k, index, time));
            }
        }
    }
    const path_fit::result direct = fit.solve();
    d_direct.set_antenna(0, direct.first_column.data());
    // As after the training, with a downlink that is known about as well as this path.
    d_noise_variance = direct.noise_variance + 1.5 * d_code.beta2() *
                                                   d_code.bits_per_symbol_time() *
                                                   direct.error_variance;

    Eigen::VectorXf relayed(d_direct.rows());
    for (int index = 0; index < d_code.relays(); ++index) {
        for (int k = 0; k < codewords; ++k) {
            // The last training codeword holds the relay's report.
            for (int time = 0; k != training - 1 && time < relay_code::half_period;
                 ++time) {
                const int later = time + relay_code::half_period;
                relayed =
                    Eigen::VectorXf::Map(heard_at(input.observations, k, index, later),
                                         relayed.size()) -
                    (d_direct.matrix() * sent_at(k, index, later)).cast<float>();
                fit.add(relayed.data(),
                        k < training ? Eigen::Vector2d(d_code.training_amplitude(), 0)
                                     : d_amplification[index] * sent_at(k, index, time));
            }
        }
        d_downlink.set_antenna(0, fit.solve().first_column.data());
        read_report(input.observations, index);
    }
}

void relay_detector::set_period(int index,
                                const Eigen::Matrix2d& gain,
                                const Eigen::Matrix2d& noise)
{
    const Eigen::MatrixXd& direct = d_direct.matrix();
    const Eigen::MatrixXd& relayed = d_downlink.matrix();

    auto& filter = d_filters[index];
    filter.resize(direct.rows(), 4);
    filter << relayed.lazyProduct(gain), direct;
    Eigen::Matrix4d gram = filter.transpose().lazyProduct(filter);

    // The covariance is I + G N G'. Woodbury's identity inverts it through a 2 x 2
    // matrix.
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
    if (d_knows_channels) {
        read_channels(input.channels);
    } else {
        estimate_channels(input.observations);
    }
    decide_all(input, symbols);
    if (d_fit) {
        std::copy(d_preamble.begin(), d_preamble.end(), symbols);
        refit_channels(input, symbols, *d_fit);
        decide_all(input, symbols);
    }
}

void relay_detector::decide_all(const burst_view& input, int* symbols)
{
    d_search.set_channel(d_gram, d_noise_variance, d_burst);
    for (int k = 0; k < input.codewords; ++k) {
        match(input.data(d_front) + k * d_code.symbol_times() * d_direct.rows());
        d_search.decide(d_matched, symbols + k * d_code.symbols_per_codeword());
    }
}

void relay_detector::compute_llrs(const burst_view& input,
                                  const int* /*symbols*/,
                                  float* llrs)
{
    const int step = d_code.symbols_per_codeword() * d_soft_bits;
    for (int k = 0; k < input.codewords; ++k) {
        match(input.data(d_front) + k * d_front.size());
        d_search.compute_llrs(d_matched, d_noise_variance, llrs + k * step);
    }
}

} // namespace gr::uwbstc
