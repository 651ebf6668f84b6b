// SPDX-License-Identifier: GPL-3.0-or-later
#include "detection/unitary_metrics.h"

#include "detection/best_index.h"
#include "detection/general_metrics.h"
#include "kernels/vector_kernels.h"

#include <algorithm>

namespace gr::uwbstc
{

bool unitary_metrics::serves(const sparse_codebook& codebook, int antennas)
{
    // A codebook that was stored in single precision is unitary too.
    constexpr double tolerance = 1e-6;
    for (int c = 0; c < codebook.size(); ++c) {
        if (!antenna_gram(codebook, c, antennas).isIdentity(tolerance)) {
            return false;
        }
    }
    return true;
}

unitary_metrics::unitary_metrics(const code_base& code, sparse_codebook codebook, int row)
    : differential_metrics(code, std::move(codebook), row),
      d_width(sparse_codebook::padded(d_alphabet)),
      d_sums(d_antennas * d_slots),
      d_half_pairs(d_sums.size() * d_width),
      d_best(d_width),
      d_origins(d_width)
{
}

void unitary_metrics::add_row(const float* matrix, const sparse_codebook::pulse& pulse)
{
    Eigen::VectorXf::Map(&d_sums[pulse.antenna * d_slots], d_slots) +=
        pulse.amplitude * Eigen::VectorXf::Map(matrix + pulse.slot * d_slots, d_slots);
}

void unitary_metrics::energies(const float* block, float* energies)
{
    const float* gram = products(block, d_slots, block);
    float energy = 0;
    d_codebook.walk(
        [&] {
            energy = 0;
            std::fill(d_sums.begin(), d_sums.end(), 0.0F);
        },
        [&](const sparse_codebook::pulse& pulse) {
            const float with_earlier = d_sums[pulse.antenna * d_slots + pulse.slot];
            const float own = pulse.amplitude * gram[pulse.slot * (d_slots + 1)];
            energy += pulse.amplitude * (2 * with_earlier + own);
            add_row(gram, pulse);
        },
        [&](int c, float height) { energies[c] = height * height * energy; });
}

void unitary_metrics::start_pairs(const float* previous, const float* current)
{
    const float* transposed = products(current, d_slots, previous);
    d_codebook.walk(
        [&] { std::fill(d_sums.begin(), d_sums.end(), 0.0F); },
        [&](const sparse_codebook::pulse& pulse) { add_row(transposed, pulse); },
        [&](int b, float height) {
            float* out = &d_half_pairs[b];
            for (std::size_t i = 0; i < d_sums.size(); ++i) {
                out[i * d_width] = height * d_sums[i];
            }
        });
}

void unitary_metrics::pair_scores(int a, float* scores) const
{
    std::fill_n(scores, d_alphabet, 0.0F);
    for (const auto& [antenna, slot, amplitude] : d_codebook.pulses(a)) {
        kernels::scale_add(&d_half_pairs[(antenna * d_slots + slot) * d_width],
                           2 * amplitude,
                           scores,
                           d_alphabet);
    }
}

void unitary_metrics::extend_paths(const float* before,
                                   const float* after,
                                   float* best,
                                   int* origins)
{
    d_codebook.search(
        before, d_half_pairs.data(), d_width, d_best.data(), d_origins.data());
    std::copy_n(d_origins.begin(), d_alphabet, origins);
    for (int b = 0; b < d_alphabet; ++b) {
        best[b] = d_best[b] + after[b];
    }
}

bool single_pulse_metrics::serves(const sparse_codebook& codebook, int antennas)
{
    // The table of entries grows with the square of the alphabet.
    if (antennas > 2 || codebook.size() > 512) {
        return false;
    }
    for (int c = 0; c < codebook.size(); ++c) {
        const auto& pulses = codebook.pulses(c);
        if (static_cast<int>(pulses.size()) != antennas ||
            pulses.front().amplitude != 1 || pulses.back().amplitude != 1) {
            return false;
        }
    }
    return unitary_metrics::serves(codebook, antennas);
}

single_pulse_metrics::single_pulse_metrics(const code_base& code,
                                           sparse_codebook codebook,
                                           int row)
    : differential_metrics(code, std::move(codebook), row),
      d_entry_weight(static_cast<float>(d_antennas))
{
    const auto slot_of = [&](int c, int antenna) {
        const auto& pulses = d_codebook.pulses(c);
        return pulses.front().antenna == antenna ? pulses.front().slot
                                                 : pulses.back().slot;
    };
    for (int b = 0; b < d_alphabet; ++b) {
        for (int a = 0; a < d_alphabet; ++a) {
            const auto entry = [&](int antenna) {
                return slot_of(a, antenna) * d_slots + slot_of(b, antenna);
            };
            d_pair_entries.push_back({ entry(0), entry(d_antennas - 1) });
        }
    }
}

void single_pulse_metrics::energies(const float* block, float* energies)
{
    for (int slot = 0; slot < d_slots; ++slot, block += d_row) {
        d_products[slot * (d_slots + 1)] = kernels::dot(block, block, d_row);
    }
    for (int c = 0; c < d_alphabet; ++c) {
        energies[c] = pair_score(c, c) / 2;
    }
}

void single_pulse_metrics::start_pairs(const float* previous, const float* current)
{
    products(previous, d_slots, current);
}

void single_pulse_metrics::pair_scores(int a, float* scores) const
{
    for (int b = 0; b < d_alphabet; ++b) {
        scores[b] = pair_score(a, b);
    }
}

void single_pulse_metrics::extend_paths(const float* before,
                                        const float* after,
                                        float* best,
                                        int* origins)
{
    const int alphabet = d_alphabet;
    for (int b = 0; b < alphabet; ++b) {
        running_best winner;
        for (int a = 0; a < alphabet; ++a) {
            winner.offer(a, before[a] + pair_score(a, b));
        }
        best[b] = winner.score + after[b];
        origins[b] = winner.index;
    }
}

} // namespace gr::uwbstc
