// SPDX-License-Identifier: GPL-3.0-or-later
#include "detection/codebook_detector.h"

#include "kernels/vector_kernels.h"

#include <algorithm>
#include <array>
#include <numeric>
#include <set>

namespace gr::uwbstc
{
namespace
{
constexpr int codewords_at_once = 4 * kernels::score_lanes;
} // namespace

template <class Visit>
void codebook_detector::for_pulse_pairs(int index, Visit visit) const
{
    const auto& pulses = d_codebook.pulses(index);
    for (auto first = pulses.begin(); first != pulses.end(); ++first) {
        const int column = column_of(*first);
        const int time_start = first->slot - first->slot % d_positions;
        visit(column, column, first->amplitude * first->amplitude);
        for (auto second = first + 1;
             second != pulses.end() && second->slot < time_start + d_positions;
             ++second) {
            visit(second->antenna * d_positions + second->slot - time_start,
                  column,
                  2 * first->amplitude * second->amplitude);
        }
    }
}

codebook_detector::codebook_detector(const front_end& front,
                                     int burst,
                                     const detector_choice& choice)
    : detector(front, burst),
      d_codebook(front.code(), front.code().gain(0)),
      d_positions(front.code().positions()),
      d_channel(front, choice),
      d_filters(d_channel.rows(), d_channel.matrix().cols()),
      d_gram(Eigen::MatrixXf::Zero(d_filters.cols(), d_filters.cols())),
      d_offsets(d_codebook.size()),
      d_matched(front.code().antennas() * front.code().slots() * codewords_at_once)
{
    std::set<std::pair<int, int>> places;
    for (int index = 0; index < d_codebook.size(); ++index) {
        for (const auto& pulse : d_codebook.pulses(index)) {
            places.emplace(pulse.antenna, pulse.slot);
        }
        for_pulse_pairs(index, [&](int i, int j, float /*weight*/) {
            if (std::exchange(d_gram(i, j), 1) == 0) {
                d_column_pairs.emplace_back(i, j);
            }
        });
    }
    d_places.assign(places.begin(), places.end());
}

void codebook_detector::prepare()
{
    for (int column = 0; column < d_filters.cols(); ++column) {
        const auto [first, count] = d_channel.support(column);
        std::copy_n(&d_channel.matrix()(first, column), count, &d_filters(first, column));
    }
    for (const auto& [i, j] : d_column_pairs) {
        // Column i is for the later position, so it starts where both are set.
        const int first = d_channel.support(i).first;
        const int end =
            std::min(first + d_channel.support(i).second,
                     d_channel.support(j).first + d_channel.support(j).second);
        d_gram(i, j) = kernels::dot(
            &d_filters(first, i), &d_filters(first, j), std::max(end - first, 0));
    }
    for (int index = 0; index < d_codebook.size(); ++index) {
        float energy = 0;
        for_pulse_pairs(
            index, [&](int i, int j, float weight) { energy += weight * d_gram(i, j); });
        d_offsets[index] = -energy;
    }
}

void codebook_detector::match(const float* observations, int codewords)
{
    const int size = d_front.size();
    for (const auto& [antenna, slot] : d_places) {
        const int column = column_of({ antenna, slot, 0 });
        const auto [first, count] = d_channel.support(column);
        const float* heard = observations + slot / d_positions * d_channel.rows() + first;
        float* matched = &d_matched[(antenna * d_front.code().slots() + slot) *
                                    sparse_codebook::padded(codewords)];
        for (int k = 0; k < codewords; ++k) {
            matched[k] = kernels::dot(&d_filters(first, column), heard + k * size, count);
        }
    }
}

void codebook_detector::find_symbols(const burst_view& input, int* symbols)
{
    d_channel.learn(input);
    prepare();
    d_explained = 0;
    std::array<float, codewords_at_once> scores{};
    std::array<int, codewords_at_once> indices{};
    for (int k = 0; k < input.codewords; k += codewords_at_once) {
        const int count = std::min(codewords_at_once, input.codewords - k);
        match(input.data(d_front) + k * d_front.size(), count);
        d_codebook.search(d_offsets.data(),
                          d_matched.data(),
                          sparse_codebook::padded(count),
                          scores.data(),
                          indices.data());
        std::copy_n(indices.begin(), count, symbols + k);
        d_explained =
            std::accumulate(scores.begin(), scores.begin() + count, d_explained);
    }
}

void codebook_detector::weigh_bits(const burst_view& input,
                                   const int* /*symbols*/,
                                   float* llrs)
{
    const auto [gain, variance] = d_channel.model(input, d_explained);
    const auto scale = static_cast<float>(variance > 0 ? gain / variance : 0);
    std::vector<float> matched(d_matched.size() / codewords_at_once);
    std::vector<float> scores(d_codebook.size());
    for (int k = 0; k < input.codewords; ++k) {
        match(input.data(d_front) + k * d_front.size(), 1);
        for (std::size_t i = 0; i < matched.size(); ++i) {
            matched[i] = d_matched[i * sparse_codebook::padded(1)];
        }
        d_codebook.correlate(matched.data(), scores.data());
        kernels::scale_add(
            d_offsets.data(), static_cast<float>(gain / 2), scores.data(), scores.size());
        to_probabilities(scores.data(), 1 << d_soft_bits, scale);
        write_llrs(scores.data(), d_soft_bits, llrs + k * d_soft_bits);
    }
}

} // namespace gr::uwbstc
