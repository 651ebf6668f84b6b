// SPDX-License-Identifier: GPL-3.0-or-later
#include "estimation/finger_bank.h"

#include "kernels/vector_kernels.h"

#include <Eigen/Cholesky>

namespace gr::uwbstc
{
namespace
{

//! The pulse's autocorrelation.
float likeness_at(const std::vector<float>& pulse, int lag)
{
    const auto apart = static_cast<std::size_t>(std::abs(lag));
    return apart < pulse.size()
               ? kernels::dot(&pulse[apart], pulse.data(), pulse.size() - apart)
               : 0;
}

std::vector<int> finger_delays(const timeline& line, const Eigen::MatrixXf& responses)
{
    const std::vector<float>& pulse = line.shape();
    const auto width = static_cast<int>(pulse.size());
    const int step = line.front().finger_step();
    const int starts = line.front().taps() - width + 1;
    Eigen::MatrixXf matched = Eigen::MatrixXf::Zero(starts, responses.cols());
    for (int from = 0; from < responses.cols(); ++from) {
        kernels::correlate_add(
            &responses(0, from), pulse.data(), width, &matched(0, from), starts);
    }
    Eigen::VectorXf powers = matched.rowwise().squaredNorm();
    std::vector<int> delays;
    while (static_cast<int>(delays.size()) < line.front().placed_fingers()) {
        for (const int taken : delays) {
            powers[taken] = -1;
        }
        int best = 0;
        for (int delay = step; delay < starts; delay += step) {
            best = powers[delay] > powers[best] ? delay : best;
        }
        delays.push_back(best);
        const Eigen::RowVectorXf gains = matched.row(best);
        for (int near = std::max(best - width + 1, 0);
             near < std::min(best + width, starts);
             ++near) {
            matched.row(near) -= likeness_at(pulse, near - best) * gains;
            powers[near] = matched.row(near).squaredNorm();
        }
    }
    return delays;
}

} // namespace

int frame_response_length(const timeline& line)
{
    return (line.front().code().positions() - 1) * line.position_step() +
           line.front().taps();
}

Eigen::MatrixXf seen_by_fingers(const timeline& line, const Eigen::MatrixXf& responses)
{
    const std::vector<float>& pulse = line.shape();
    const int positions = line.front().code().positions();
    const int length = frame_response_length(line);
    Eigen::MatrixXf columns = Eigen::MatrixXf::Zero(length, responses.cols() * positions);
    std::vector<int> fingers;
    const std::vector<int> delays = finger_delays(line, responses);
    for (int position = 0; position < positions; ++position) {
        const int start = position * line.position_step();
        const int count = std::min(line.length(), length - start);
        for (int from = 0; from < responses.cols(); ++from) {
            columns.col(from * positions + position).segment(start, count) =
                responses.col(from).head(count);
        }
        for (const int delay : delays) {
            fingers.push_back(start + delay);
        }
    }

    const auto count = static_cast<Eigen::Index>(fingers.size());
    Eigen::MatrixXd overlaps =
        Eigen::MatrixXd::NullaryExpr(count, count, [&](Eigen::Index i, Eigen::Index j) {
            return likeness_at(pulse, fingers[i] - fingers[j]);
        });
    overlaps.diagonal().array() += 1e-4; // fingers of two positions may coincide
    Eigen::MatrixXd gains = Eigen::MatrixXd::NullaryExpr(
        count, columns.cols(), [&](Eigen::Index finger, Eigen::Index column) {
            return kernels::dot(
                &columns(fingers[finger], column), pulse.data(), pulse.size());
        });
    overlaps.llt().solveInPlace(gains);
    columns.setZero();
    for (int column = 0; column < columns.cols(); ++column) {
        for (int finger = 0; finger < count; ++finger) {
            kernels::scale_add(pulse.data(),
                               static_cast<float>(gains(finger, column)),
                               &columns(fingers[finger], column),
                               pulse.size());
        }
    }
    return columns;
}

} // namespace gr::uwbstc
