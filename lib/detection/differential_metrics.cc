// SPDX-License-Identifier: GPL-3.0-or-later
#include "detection/differential_metrics.h"

#include "detection/best_index.h"
#include "kernels/vector_kernels.h"

#include <algorithm>
#include <limits>

namespace gr::uwbstc
{

differential_metrics::differential_metrics(const front_end& front)
    : d_code(dynamic_cast<const differential_code&>(front.code())),
      d_alphabet(d_code.alphabet()),
      d_antennas(d_code.antennas()),
      d_slots(d_code.slots()),
      d_row(front.slot_size()),
      d_theta(d_code.theta()),
      d_pulse_slots(d_antennas * d_alphabet * d_theta),
      d_entry_weight(static_cast<float>(d_antennas)),
      d_products(d_slots * d_slots),
      d_scores(d_alphabet),
      d_half_pairs(d_theta > 1 ? d_antennas * d_slots * d_alphabet : 0)
{
    for (int c = 0; c < d_alphabet; ++c) {
        d_counts.push_back(static_cast<int>(d_code.pulses(c, 0).slots.size()));
        d_heights.push_back(static_cast<float>(d_code.pulses(c, 0).amplitude));
        for (int antenna = 0; antenna < d_antennas; ++antenna) {
            const std::vector<int>& slots = d_code.pulses(c, antenna).slots;
            std::copy(slots.begin(),
                      slots.end(),
                      &d_pulse_slots[(antenna * d_alphabet + c) * d_theta]);
        }
    }
    for (int b = 0; d_theta == 1 && b < d_alphabet; ++b) {
        for (int a = 0; a < d_alphabet; ++a) {
            const auto entry = [&](int antenna) {
                return *slots_of(a, antenna) * d_slots + *slots_of(b, antenna);
            };
            d_pair_entries.push_back({ entry(0), entry(d_antennas - 1) });
        }
    }
}

const float* differential_metrics::correlate(const float* previous, const float* current)
{
    kernels::cross_products(
        previous, d_slots, current, d_slots, d_row, d_products.data());
    return d_products.data();
}

void differential_metrics::add_combined(const float* values,
                                        int antenna,
                                        float* out) const
{
    const int* slots = slots_of(0, antenna);
    if (d_theta == 1) {
        for (int c = 0; c < d_alphabet; ++c) {
            out[c] += values[slots[c]];
        }
        return;
    }
    for (int c = 0; c < d_alphabet; ++c, slots += d_theta) {
        float sum = 0;
        for (int i = 0; i < d_counts[c]; ++i) {
            sum += values[slots[i]];
        }
        out[c] += d_heights[c] * sum;
    }
}

void differential_metrics::start_pairs(const float* previous, const float* current)
{
    correlate(previous, current);
    if (d_theta == 1) {
        return;
    }
    std::fill(d_half_pairs.begin(), d_half_pairs.end(), 0.0F);
    float* out = d_half_pairs.data();
    for (int antenna = 0; antenna < d_antennas; ++antenna) {
        for (int slot = 0; slot < d_slots; ++slot, out += d_alphabet) {
            add_combined(&d_products[slot * d_slots], antenna, out);
        }
    }
}

void differential_metrics::pair_scores(int a, float* scores) const
{
    std::fill_n(scores, d_alphabet, 0.0F);
    for (int antenna = 0; antenna < d_antennas; ++antenna) {
        const int* slots = slots_of(a, antenna);
        for (int i = 0; i < d_counts[a]; ++i) {
            const float* row = &d_half_pairs[(antenna * d_slots + slots[i]) * d_alphabet];
            kernels::scale_add(row, d_heights[a], scores, d_alphabet);
        }
    }
}

void differential_metrics::extend_paths(const float* before,
                                        const float* after,
                                        float* best,
                                        int* origins)
{
    const int alphabet = d_alphabet;
    if (d_theta == 1) {
        for (int b = 0; b < alphabet; ++b) {
            running_best winner;
            for (int a = 0; a < alphabet; ++a) {
                winner.offer(a, before[a] + twice_pair_score(a, b));
            }
            best[b] = winner.score + after[b];
            origins[b] = winner.index;
        }
        return;
    }
    float* scores = d_scores.data();
    std::fill_n(best, alphabet, -std::numeric_limits<float>::infinity());
    std::fill_n(origins, alphabet, 0);
    for (int a = 0; a < alphabet; ++a) {
        pair_scores(a, scores);
        const float start = before[a];
        for (int b = 0; b < alphabet; ++b) {
            // In this form the compiler makes vector code of it.
            const float score = start + 2 * scores[b];
            const int is_better = -static_cast<int>(score > best[b]);
            origins[b] = (a & is_better) | (origins[b] & ~is_better);
            best[b] = score > best[b] ? score : best[b];
        }
    }
    for (int b = 0; b < alphabet; ++b) {
        best[b] += after[b];
    }
}

void differential_metrics::energies(const float* block, float* energies)
{
    std::fill_n(energies, d_alphabet, 0.0F);
    if (d_theta == 1) {
        for (int slot = 0; slot < d_slots; ++slot) {
            d_products[slot] =
                kernels::dot(block + slot * d_row, block + slot * d_row, d_row);
        }
        for (int antenna = 0; antenna < d_antennas; ++antenna) {
            add_combined(d_products.data(), antenna, energies);
        }
        return;
    }
    const float* gram = correlate(block, block);
    for (int c = 0; c < d_alphabet; ++c) {
        float sum = 0;
        for (int antenna = 0; antenna < d_antennas; ++antenna) {
            const int* slots = slots_of(c, antenna);
            for (int i = 0; i < d_counts[c]; ++i) {
                for (int j = 0; j < d_counts[c]; ++j) {
                    sum += gram[slots[i] * d_slots + slots[j]];
                }
            }
        }
        energies[c] = d_heights[c] * d_heights[c] * sum;
    }
}

void differential_metrics::template_scores(const float* block,
                                           const float* channel,
                                           float* scores)
{
    kernels::cross_products(
        channel, d_antennas, block, d_slots, d_row, d_products.data());
    std::fill_n(scores, d_alphabet, 0.0F);
    for (int antenna = 0; antenna < d_antennas; ++antenna) {
        add_combined(&d_products[antenna * d_slots], antenna, scores);
    }
}

void differential_metrics::add_to_template(const float* block,
                                           int c,
                                           float sign,
                                           float* channel) const
{
    for (int antenna = 0; antenna < d_antennas; ++antenna, channel += d_row) {
        const int* slots = slots_of(c, antenna);
        for (int i = 0; i < d_counts[c]; ++i) {
            kernels::scale_add(
                block + slots[i] * d_row, sign * d_heights[c], channel, d_row);
        }
    }
}

} // namespace gr::uwbstc
