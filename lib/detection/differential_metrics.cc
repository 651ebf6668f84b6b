// SPDX-License-Identifier: GPL-3.0-or-later
#include "detection/differential_metrics.h"

#include "detection/general_metrics.h"
#include "detection/unitary_metrics.h"
#include "kernels/vector_kernels.h"

#include <algorithm>
#include <cmath>

namespace gr::uwbstc
{

std::unique_ptr<differential_metrics> differential_metrics::make(const code_base& code,
                                                                 int row)
{
    sparse_codebook codebook(code, unit_scale(code));
    if (single_pulse_metrics::serves(codebook, code.antennas())) {
        return std::make_unique<single_pulse_metrics>(code, std::move(codebook), row);
    }
    if (unitary_metrics::serves(codebook, code.antennas())) {
        return std::make_unique<unitary_metrics>(code, std::move(codebook), row);
    }
    return std::make_unique<general_metrics>(code, std::move(codebook), row);
}

double differential_metrics::unit_scale(const code_base& code)
{
    return code.gain(0) * std::sqrt(code.antennas() / std::log2(code.alphabet()));
}

differential_metrics::differential_metrics(const code_base& code,
                                           sparse_codebook codebook,
                                           int row)
    : d_codebook(std::move(codebook)),
      d_alphabet(code.alphabet()),
      d_antennas(code.antennas()),
      d_slots(code.slots()),
      d_row(row),
      d_products(std::max(d_slots, d_antennas) * d_slots),
      d_template(template_size())
{
}

const float*
differential_metrics::products(const float* left, int left_rows, const float* block)
{
    kernels::cross_products(left, left_rows, block, d_slots, d_row, d_products.data());
    return d_products.data();
}

void differential_metrics::match(const float* block, const float* channel, float* scores)
{
    const float energy = kernels::dot(channel, channel, template_size());
    d_codebook.correlate(products(channel, d_antennas, block), scores);
    for (int c = 0; c < d_alphabet; ++c) {
        scores[c] = 2 * scores[c] - energy;
    }
}

void differential_metrics::clear_template()
{
    std::fill(d_template.begin(), d_template.end(), 0.0F);
}

void differential_metrics::add_to_template(const float* block, int c, float sign)
{
    for (const auto& [antenna, slot, amplitude] : d_codebook.pulses(c)) {
        kernels::scale_add(
            block + slot * d_row, sign * amplitude, &d_template[antenna * d_row], d_row);
    }
}

void differential_metrics::joining_scores(const float* block,
                                          const float* energies,
                                          float* scores)
{
    d_codebook.correlate(products(d_template.data(), d_antennas, block), scores);
    for (int c = 0; c < d_alphabet; ++c) {
        scores[c] = 2 * scores[c] + energies[c];
    }
}

} // namespace gr::uwbstc
