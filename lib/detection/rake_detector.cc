// SPDX-License-Identifier: GPL-3.0-or-later
#include "detection/rake_detector.h"

#include "kernels/vector_kernels.h"

namespace gr::uwbstc
{

rake_detector::rake_detector(const front_end& front,
                             int burst,
                             const detector_choice& choice)
    : detector(burst),
      d_front(front),
      d_code(dynamic_cast<const linear_code&>(front.code())),
      d_knows_channel(choice.needs_channel()),
      d_channel(front),
      d_search(d_code),
      d_filtered(d_channel.matrix().cols(), d_code.symbol_times()),
      d_gram(Eigen::MatrixXd::Zero(d_code.generator().rows(), d_code.generator().rows())),
      d_matched(d_gram.rows())
{
}

double rake_detector::estimate_channel(const float* training)
{
    const int rows = d_channel.rows();
    const int pilots = d_code.pilots();
    double scatter = 0;
    for (int from = 0; from < d_code.antennas(); ++from) {
        const Eigen::Map<const Eigen::MatrixXf, 0, Eigen::OuterStride<>> pulses(
            training + from * rows,
            rows,
            pilots,
            Eigen::OuterStride<>(rows * d_code.antennas()));
        d_mean = pulses.rowwise().mean();
        scatter += (pulses.colwise() - d_mean).squaredNorm();
        d_mean /= static_cast<float>(d_code.training_amplitude());
        d_channel.set_antenna(from, d_mean.data());
    }
    return pilots > 1 ? scatter / (pilots - 1) / rows / d_code.antennas() : 0;
}

void rake_detector::set_gram(double noise_variance)
{
    const int m = d_code.positions();
    const int slots = d_code.slots();
    d_time_gram.noalias() = d_channel.matrix().transpose() * d_channel.matrix();
    for (int a = 0; a < d_code.antennas(); ++a) {
        for (int b = 0; b < d_code.antennas(); ++b) {
            for (int first = 0; first < slots; first += m) {
                d_gram.block(a * slots + first, b * slots + first, m, m) =
                    d_time_gram.block(a * m, b * m, m, m);
            }
        }
    }
    d_search.set_channel(d_gram, noise_variance);
}

void rake_detector::detect(const burst_view& input, int* symbols)
{
    if (d_knows_channel) {
        d_channel.set_channel(*input.channels.direct);
        set_gram(input.channels.noise_variance);
    } else {
        set_gram(estimate_channel(input.observations));
    }
    d_filters = d_channel.matrix().cast<float>();

    const int m = d_code.positions();
    const int times = d_code.symbol_times();
    const int size = times * d_channel.rows();
    const float* observations = input.data(d_front);
    for (int k = 0; k < input.codewords; ++k, observations += size) {
        kernels::cross_products(observations,
                                times,
                                d_filters.data(),
                                d_filters.cols(),
                                d_filters.rows(),
                                d_filtered.data());
        double* matched = d_matched.data();
        for (int antenna = 0; antenna < d_code.antennas(); ++antenna) {
            for (int time = 0; time < times; ++time) {
                matched = std::copy_n(&d_filtered(antenna * m, time), m, matched);
            }
        }
        d_search.decide(d_matched, symbols + k * d_code.symbols_per_codeword());
    }
}

} // namespace gr::uwbstc
