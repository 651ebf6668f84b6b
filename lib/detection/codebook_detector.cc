// SPDX-License-Identifier: GPL-3.0-or-later
#include "detection/codebook_detector.h"

#include "kernels/vector_kernels.h"

#include <algorithm>
#include <array>
#include <numeric>
#include <utility>

namespace gr::uwbstc
{
namespace
{
constexpr int codewords_at_once = 4 * kernels::score_lanes;
} // namespace

codebook_detector::codebook_detector(const front_end& front,
                                     int burst,
                                     const detector_choice& choice)
    : detector(front, burst),
      d_codebook(front.code(), front.code().gain(0)),
      d_positions(front.code().positions()),
      d_slots(front.code().slots()),
      d_channel(front, choice),
      d_amplitudes(
          Eigen::ArrayXXf::Zero(d_codebook.size(), front.code().antennas() * d_slots)),
      d_filters(d_channel.rows(), d_channel.matrix().cols()),
      d_matched(d_amplitudes.cols() * codewords_at_once)
{
    for (int index = 0; index < d_codebook.size(); ++index) {
        for (const auto& [antenna, slot, amplitude] : d_codebook.pulses(index)) {
            d_amplitudes(index, antenna * d_slots + slot) = amplitude;
        }
    }
    const Eigen::ArrayXXf is_used = (d_amplitudes != 0).cast<float>();
    const auto meet = [&](int a, int b) {
        return kernels::dot(&is_used(0, a), &is_used(0, b), is_used.rows()) > 0;
    };
    for (int index = 0; index < is_used.cols(); ++index) {
        if (!meet(index, index)) {
            continue;
        }
        place& used = d_places.emplace_back(place{ index, {} });
        const int slot = index % d_slots;
        for (int other = 0; other < is_used.cols(); ++other) {
            const bool is_later =
                std::pair(other % d_slots, other) > std::pair(slot, index);
            if (is_later && other % d_slots / d_positions == slot / d_positions &&
                meet(index, other)) {
                used.partners.push_back(other);
            }
        }
    }
}

void codebook_detector::prepare()
{
    for (int column = 0; column < d_filters.cols(); ++column) {
        const auto [first, count] = d_channel.support(column);
        std::copy_n(&d_channel.matrix()(first, column), count, &d_filters(first, column));
    }
    const auto overlap = [&](int earlier, int later) {
        const auto [start, length] = d_channel.support(earlier);
        const auto [first, count] = d_channel.support(later);
        return kernels::dot(&d_filters(first, earlier),
                            &d_filters(first, later),
                            std::clamp(start + length - first, 0, count));
    };
    d_offsets.setZero(d_codebook.size());
    Eigen::ArrayXf shares(d_codebook.size());
    for (const auto& [index, partners] : d_places) {
        const int column = column_of(index);
        shares = overlap(column, column) * d_amplitudes.col(index);
        for (const int other : partners) {
            kernels::scale_add(&d_amplitudes(0, other),
                               2 * overlap(column, column_of(other)),
                               shares.data(),
                               shares.size());
        }
        d_offsets -= shares * d_amplitudes.col(index);
    }
}

void codebook_detector::match(const float* observations, int codewords)
{
    const int size = d_front.size();
    for (const place& used : d_places) {
        const int column = column_of(used.index);
        const auto [first, count] = d_channel.support(column);
        const float* heard =
            observations + used.index % d_slots / d_positions * d_channel.rows() + first;
        float* matched = &d_matched[used.index * sparse_codebook::padded(codewords)];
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

void codebook_detector::compute_llrs(const burst_view& input,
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
