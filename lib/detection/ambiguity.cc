// SPDX-License-Identifier: GPL-3.0-or-later
#include "detection/ambiguity.h"

#include "detection/general_metrics.h"
#include "detection/unitary_metrics.h"
#include "kernels/vector_kernels.h"
#include "support/seeds.h"

#include <algorithm>
#include <cmath>

namespace gr::uwbstc
{
namespace
{

//! Fixed numbers from -1 to 1, with no pattern.
double arbitrary_value(std::uint64_t stream, std::uint64_t index)
{
    constexpr int steps = 1 << 24;
    return 2.0 * random_choice(random_word(stream, index), steps) / steps - 1;
}

} // namespace

bool may_be_ambiguous(const code_base& code)
{
    const sparse_codebook codebook(code, differential_metrics::unit_scale(code));
    if (!unitary_metrics::serves(codebook, code.antennas())) {
        return true;
    }
    // |C' r| for an arbitrary r depends only on the space that a unitary C spans.
    constexpr int probes = 3;
    std::vector<Eigen::Matrix<double, probes, 1>> signatures;
    for (int c = 0; c < codebook.size(); ++c) {
        Eigen::MatrixXd projections = Eigen::MatrixXd::Zero(probes, code.antennas());
        for (const auto& [antenna, slot, amplitude] : codebook.pulses(c)) {
            for (int probe = 0; probe < probes; ++probe) {
                projections(probe, antenna) += amplitude * arbitrary_value(probe, slot);
            }
        }
        signatures.emplace_back(projections.rowwise().norm());
        for (int earlier = 0; earlier < c; ++earlier) {
            if ((signatures[earlier] - signatures[c]).squaredNorm() < 1e-10) {
                return true;
            }
        }
    }
    return false;
}

bool is_right_without_noise(detector& receiver,
                            const front_end& front,
                            int burst,
                            bool is_framed)
{
    constexpr int trials = 128;
    const code_base& code = front.code();
    const sparse_codebook codebook(code, 1);
    const int codewords = std::min(burst, 16);
    const int row = front.slot_size();
    std::uint64_t draws = 0;
    std::vector<float> channel(code.antennas() * row);
    std::vector<int> sent(codewords + 1);
    std::vector<int> decided(codewords);
    for (int done = 0; done < trials; done += codewords) {
        std::generate(
            channel.begin(), channel.end(), [&] { return arbitrary_value(0, draws++); });
        std::vector<float> observations((codewords + 1) * front.size());
        for (int k = 0, index = 0; k <= codewords; ++k) {
            sent[k] = k == 0 && is_framed
                          ? 0
                          : random_choice(random_word(0, draws++), code.alphabet());
            index = (index + sent[k]) % code.alphabet();
            for (const auto& [antenna, slot, amplitude] : codebook.pulses(index)) {
                kernels::scale_add(&channel[antenna * row],
                                   amplitude,
                                   &observations[k * front.size() + slot * row],
                                   row);
            }
        }
        receiver.detect({ observations.data(), codewords, is_framed, {} },
                        decided.data());
        if (!std::equal(decided.begin(), decided.end(), sent.begin() + 1)) {
            return false;
        }
    }
    return true;
}

} // namespace gr::uwbstc
