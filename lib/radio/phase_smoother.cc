// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio/phase_smoother.h"

#include "codes/codeword_encoder.h"
#include "radio/bits.h"
#include "radio/phasors.h"
#include "radio/whitening.h"

#include <gnuradio/math.h>

#include <Eigen/LU>

namespace gr::uwbstc
{
namespace
{

constexpr int shortest_window = 96;
constexpr int phase_states = 64;
constexpr float phase_step = 2 * GR_M_PI / phase_states;
// Responses drift within a burst, so less noise than this share of them is not believed.
constexpr float least_noise_share = 0.01F;
// The variance of the phase between a pilot and the window beside it, in windows' worth.
constexpr float windows_from_pilot = 3.0F;

//! A row for each slot of some random codewords, and a column for each pulse of a marker.
Eigen::MatrixXf typical_amplitudes(const packet_layout& layout)
{
    const code_base::pointer& code = layout.shared_code();
    const int codewords = divide_up(4096, code->slots());
    codeword_encoder encoder(code);
    auto generator = format_generator(0);
    std::vector<int> symbols(code->symbols_per_codeword());
    Eigen::MatrixXf codeword(code->slots(), code->antennas());
    Eigen::MatrixXf amplitudes =
        Eigen::MatrixXf::Zero(codewords * code->slots(), layout.plan().pulses());
    for (int index = 0; index < codewords; ++index) {
        for (int& symbol : symbols) {
            symbol = static_cast<int>(generator() % code->alphabet());
        }
        encoder.encode(symbols.data(), codeword.data());
        amplitudes.block(index * code->slots(), 0, code->slots(), code->antennas()) =
            codeword;
    }
    return amplitudes * layout.timing().frame_gain();
}

//! The log-probability of each phase, for a Gaussian around zero.
Eigen::ArrayXf around_zero(float variance)
{
    const Eigen::ArrayXf steps =
        Eigen::ArrayXf::LinSpaced(phase_states, 0, phase_states - 1);
    return -(phase_step * steps.min(phase_states - steps)).square() / (2 * variance);
}

//! The phases of the likeliest walk in steps, without jumps at whole turns.
std::vector<int>
likeliest_walk(const Eigen::ArrayXXf& likelihoods, float step_variance, bool ends_at_zero)
{
    const int windows = static_cast<int>(likelihoods.cols());
    const int reach = static_cast<int>(std::min(
        std::ceil(4 * std::sqrt(step_variance) / phase_step), phase_states / 2.0F));
    const Eigen::ArrayXf moves = around_zero(step_variance);
    const Eigen::ArrayXf near_pilot = around_zero(windows_from_pilot * step_variance);

    Eigen::ArrayXXf scores = likelihoods;
    scores.col(0) += near_pilot;
    Eigen::ArrayXf ring(3 * phase_states);
    Eigen::ArrayXf best(phase_states);
    for (int window = 1; window < windows; ++window) {
        const auto before = scores.col(window - 1);
        ring = (before - before.maxCoeff()).replicate(3, 1);
        best = ring.head(phase_states);
        for (int move = 1; move <= reach; ++move) {
            best = best.max(ring.segment(phase_states - move, phase_states)
                                .max(ring.segment(phase_states + move, phase_states)) +
                            moves[move]);
        }
        scores.col(window) += best;
    }
    if (ends_at_zero) {
        scores.col(windows - 1) += near_pilot;
    }

    std::vector<int> walk(windows);
    scores.col(windows - 1).maxCoeff(&walk.back());
    for (int window = windows - 2; window >= 0; --window) {
        const auto score = [&](int state) {
            return scores(state & (phase_states - 1), window) +
                   moves[std::abs(state - walk[window + 1])];
        };
        walk[window] = walk[window + 1];
        for (int move = -reach; move <= reach; ++move) {
            if (score(walk[window + 1] + move) > score(walk[window])) {
                walk[window] = walk[window + 1] + move;
            }
        }
    }
    return walk;
}

} // namespace

phase_smoother::phase_smoother(const packet_layout& layout)
{
    const slot_timing& timing = layout.timing();
    const int length = timing.codeword_samples();
    const int part = layout.air_codeword_samples();
    d_window = divide_up(shortest_window, part) * part;
    for (int codeword = 0; codeword < layout.burst_samples() / length; ++codeword) {
        for (const slot_timing::slot& slot : timing.slots()) {
            for (int repeat = 0; repeat < timing.waveform().frames(); ++repeat) {
                d_slot_starts.push_back(
                    codeword * length + slot.offset +
                    timing.frame_start(codeword, slot.symbol_time, repeat));
            }
        }
    }
    const Eigen::MatrixXf amplitudes = typical_amplitudes(layout);
    d_mean = amplitudes.colwise().mean();
    d_covariance = amplitudes.transpose().lazyProduct(amplitudes) / amplitudes.rows() -
                   d_mean * d_mean.transpose();
}

Eigen::ArrayXXf phase_smoother::likelihoods(const burst_rails& burst,
                                            const burst_channel& channel) const
{
    // Both antennas' samples of a slot make one vector.
    const int slot = static_cast<int>(channel.responses.rows());
    const auto senders = static_cast<int>(d_mean.size());
    Eigen::MatrixXcf responses(burst.antennas * slot, senders);
    for (int rx = 0; rx < burst.antennas; ++rx) {
        responses.middleRows(rx * slot, slot) =
            channel.responses.middleCols(senders * rx, senders);
    }
    const Eigen::MatrixXf gram = responses.adjoint().lazyProduct(responses).real();
    const Eigen::MatrixXf signal = d_covariance.lazyProduct(gram);
    const float variance = channel.noise_power / 2 + least_noise_share * signal.trace();
    const Eigen::MatrixXf shrink =
        (Eigen::MatrixXf::Identity(senders, senders) + signal / variance).inverse();
    const Eigen::VectorXf linear = shrink.lazyProduct(d_mean);
    const Eigen::MatrixXf quadratic = shrink.lazyProduct(d_covariance) / 4;
    responses /= variance;

    Eigen::Array2Xcf sums = Eigen::Array2Xcf::Zero(2, divide_up(burst.samples, d_window));
    Eigen::VectorXcf heard(responses.rows());
    Eigen::VectorXcf z(senders);
    for (const int start : d_slot_starts) {
        for (int rx = 0; rx < burst.antennas; ++rx) {
            heard.segment(rx * slot, slot).real() = burst.real(rx).segment(start, slot);
            heard.segment(rx * slot, slot).imag() = burst.imag(rx).segment(start, slot);
        }
        for (int tx = 0; tx < senders; ++tx) {
            z[tx] = overlap(heard, responses.col(tx));
        }
        sums(0, start / d_window) += z.cwiseProduct(linear).sum();
        sums(1, start / d_window) += z.cwiseProduct(quadratic.lazyProduct(z)).sum();
    }

    const Eigen::ArrayXcf once = phasors(phase_states, -phase_step);
    const Eigen::ArrayXcf twice = once.square();
    Eigen::ArrayXXf result(phase_states, sums.cols());
    for (int window = 0; window < sums.cols(); ++window) {
        result.col(window) = (once * sums(0, window) + twice * sums(1, window)).real();
    }
    return result;
}

int phase_smoother::smooth(const burst_rails& burst, const burst_channel& channel) const
{
    const Eigen::ArrayXXf scores = likelihoods(burst, channel);
    if (!scores.allFinite()) {
        return 0;
    }
    const std::vector<int> walk =
        likeliest_walk(scores,
                       static_cast<float>(channel.phase_noise * d_window),
                       channel.ends_on_pilot);
    Eigen::ArrayXf real;
    for (int at = 0; at < burst.samples; at += d_window) {
        const int count = std::min(d_window, burst.samples - at);
        const std::complex<float> turn =
            std::polar(1.0F, -phase_step * static_cast<float>(walk[at / d_window]));
        for (int rx = 0; rx < burst.antennas; ++rx) {
            auto imag = burst.imag(rx).segment(at, count).eval();
            real = burst.real(rx).segment(at, count);
            burst.real(rx).segment(at, count) = real * turn.real() - imag * turn.imag();
            burst.imag(rx).segment(at, count) = imag * turn.real() + real * turn.imag();
        }
    }
    const auto turns = [](int state) { return std::lround(1.0 * state / phase_states); };
    return channel.ends_on_pilot
               ? static_cast<int>(turns(walk.back()) - turns(walk.front()))
               : 0;
}

} // namespace gr::uwbstc
