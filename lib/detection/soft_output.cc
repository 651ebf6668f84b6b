// SPDX-License-Identifier: GPL-3.0-or-later
#include "detection/soft_output.h"

#include "kernels/score_kernels.h"
#include "kernels/vector_kernels.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::uwbstc
{

int soft_bits(const code_base& code) { return std::ilogb(code.alphabet()); }

float to_probabilities(float* scores, int count, float scale)
{
    const float highest = *std::max_element(scores, scores + count);
    std::transform(scores, scores + count, scores, [=](float x) { return x - highest; });
    kernels::exponentiate(scores, scale, count);
    return std::accumulate(scores, scores + count, 0.0F);
}

void write_llrs(float* probabilities, int bits, float* llrs)
{
    for (int half = 1 << bits >> 1; half > 0; half /= 2) {
        float zero = 0;
        float one = 0;
        // Adding the halves leaves the probabilities of the bits that follow.
        for (int i = 0; i < half; ++i) {
            zero += probabilities[i];
            one += probabilities[half + i];
            probabilities[i] += probabilities[half + i];
        }
        const float llr = std::log(one / zero);
        *llrs++ = std::isnan(llr) ? 0 : std::clamp(llr, -largest_llr, largest_llr);
    }
}

void write_step_llrs(
    const float* indices, int codewords, int alphabet, int bits, float* llrs)
{
    std::vector<float> twice(2 * alphabet);
    std::vector<float> steps(1 << bits);
    for (int k = 1; k < codewords; ++k, indices += alphabet, llrs += bits) {
        const float* later = indices + alphabet;
        std::copy_n(later, alphabet, std::copy_n(later, alphabet, twice.begin()));
        std::fill(steps.begin(), steps.end(), 0.0F);
        kernels::correlate_add(
            twice.data(), indices, alphabet, steps.data(), steps.size());
        write_llrs(steps.data(), bits, llrs);
    }
}

double total_energy(const float* values, std::size_t count)
{
    constexpr std::size_t piece = 4096;
    double energy = 0;
    for (std::size_t at = 0; at < count; at += piece) {
        energy += kernels::dot(values + at, values + at, std::min(piece, count - at));
    }
    return energy;
}

double residual_variance(double total, double explained, double degrees_of_freedom)
{
    return std::max(total - explained, 1e-6 * total) / std::max(degrees_of_freedom, 1.0);
}

float fading_model::scale(double energy) const
{
    return signal > 0 && noise > 0
               ? static_cast<float>(signal / (2 * noise * (noise + energy * signal)))
               : 0;
}

} // namespace gr::uwbstc
