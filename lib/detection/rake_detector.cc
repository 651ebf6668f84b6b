// SPDX-License-Identifier: GPL-3.0-or-later
#include "detection/rake_detector.h"

#include "kernels/vector_kernels.h"

namespace gr::uwbstc
{

rake_detector::rake_detector(const front_end& front,
                             int burst,
                             const detector_choice& choice)
    : detector(front, burst),
      d_code(dynamic_cast<const linear_code&>(front.code())),
      d_channel(front, choice),
      d_search(d_code),
      d_filtered(d_channel.matrix().cols(), d_code.symbol_times()),
      d_gram(Eigen::MatrixXd::Zero(d_code.generator().rows(), d_code.generator().rows())),
      d_matched(d_gram.rows())
{
}

void rake_detector::set_gram()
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
    d_search.set_channel(d_gram, d_channel.noise_variance(), d_burst);
}

void rake_detector::match(const float* observations)
{
    const auto [times, m] = std::pair(d_filtered.cols(), d_code.points().positions);
    kernels::cross_products(observations,
                            times,
                            d_filters.data(),
                            d_filters.cols(),
                            d_filters.rows(),
                            d_filtered.data());
    double* matched = d_matched.data();
    for (int first = 0; first < d_filtered.rows(); first += m) {
        for (int time = 0; time < times; ++time) {
            matched = std::copy_n(&d_filtered(first, time), m, matched);
        }
    }
}

void rake_detector::find_symbols(const burst_view& input, int* symbols)
{
    d_channel.learn(input);
    set_gram();
    d_filters = d_channel.matrix().cast<float>();
    const float* observations = input.data(d_front);
    const int size = d_front.size();
    for (int k = 0; k < input.codewords; ++k) {
        match(observations + k * size);
        d_search.decide(d_matched, symbols + k * d_code.symbols_per_codeword());
    }
}

void rake_detector::compute_llrs(const burst_view& input, const int* symbols, float* llrs)
{
    const int step = d_code.symbols_per_codeword();
    double explained = 0;
    Eigen::VectorXd sent(d_matched.size());
    for (int k = 0; k < input.codewords; ++k) {
        match(input.data(d_front) + k * d_front.size());
        d_code.write(symbols + k * step, sent.setZero().data());
        sent *= d_code.gain(0);
        explained += 2 * sent.dot(d_matched) - sent.dot(d_gram.lazyProduct(sent));
    }
    const auto [gain, variance] = d_channel.model(input, explained);
    for (int k = 0; k < input.codewords; ++k) {
        match(input.data(d_front) + k * d_front.size());
        d_matched /= gain;
        d_search.compute_llrs(
            d_matched, variance / (gain * gain), llrs + k * step * d_soft_bits);
    }
}

} // namespace gr::uwbstc
