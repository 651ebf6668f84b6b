// SPDX-License-Identifier: GPL-3.0-or-later
#include "detection/sparse_codebook.h"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <tuple>

namespace gr::uwbstc
{

sparse_codebook::sparse_codebook(const code_base& code, double scale)
    : d_slots(code.data_slots()), d_pulses(code.alphabet())
{
    for (int index = 0; index < size(); ++index) {
        const std::vector<double> codeword = code.encode({ index });
        for (int slot = 0; slot < d_slots; ++slot) {
            for (int antenna = 0; antenna < code.antennas(); ++antenna) {
                const auto amplitude =
                    static_cast<float>(scale * codeword[antenna * d_slots + slot]);
                if (amplitude != 0) {
                    d_pulses[index].push_back({ antenna, slot, amplitude });
                }
            }
        }
    }
    link_codewords();
}

void sparse_codebook::link_codewords()
{
    const auto precedes = [](const pulse& a, const pulse& b) {
        return std::tie(a.slot, a.antenna, a.amplitude) <
               std::tie(b.slot, b.antenna, b.amplitude);
    };
    struct chain {
        std::vector<pulse> sum;
        std::vector<pulse> added;
        std::vector<kernels::chain_link> links;
    };
    std::vector<chain> chains;
    for (int index = 0; index < size(); ++index) {
        std::vector<pulse> shape = d_pulses[index];
        float height = 0;
        for (const pulse& part : shape) {
            height = std::max(height, std::abs(part.amplitude));
        }
        for (pulse& part : shape) {
            part.amplitude /= height;
        }
        auto home = std::find_if(chains.begin(), chains.end(), [&](const chain& open) {
            return open.sum.size() < shape.size() && std::includes(shape.begin(),
                                                                   shape.end(),
                                                                   open.sum.begin(),
                                                                   open.sum.end(),
                                                                   precedes);
        });
        if (home == chains.end()) {
            home = chains.emplace(home);
        }
        std::set_difference(shape.begin(),
                            shape.end(),
                            home->sum.begin(),
                            home->sum.end(),
                            std::back_inserter(home->added),
                            precedes);
        const auto added = static_cast<int>(shape.size() - home->sum.size());
        home->links.push_back({ index, added, height, home->links.empty() });
        home->sum = shape;
    }
    for (const chain& done : chains) {
        d_links.insert(d_links.end(), done.links.begin(), done.links.end());
        for (const pulse& part : done.added) {
            d_rows.push_back({ part.antenna * d_slots + part.slot, part.amplitude });
        }
    }
}

void sparse_codebook::correlate(const float* values, float* products) const
{
    const kernels::weighted_row* term = d_rows.data();
    float sum = 0;
    for (const kernels::chain_link& link : d_links) {
        sum = link.starts_chain ? 0 : sum;
        for (const auto* end = term + link.added; term != end; ++term) {
            sum += term->weight * values[term->row];
        }
        products[link.candidate] = link.height * sum;
    }
}

// From one link's pulses p to the next one's q, the form grows by (q - p)' G (q + p).
void sparse_codebook::quadratic_forms(const float* sums, int width, float* forms) const
{
    const kernels::weighted_row* term = d_rows.data();
    const float* earlier = sums;
    float earlier_scale = 0;
    float form = 0;
    for (const kernels::chain_link& link : d_links) {
        if (link.starts_chain) {
            form = earlier_scale = 0;
        }
        const float* current = sums + link.candidate * width;
        const float scale = 1 / link.height;
        for (const auto* end = term + link.added; term != end; ++term) {
            form += term->weight *
                    (scale * current[term->row] + earlier_scale * earlier[term->row]);
        }
        forms[link.candidate] = link.height * link.height * form;
        earlier = current;
        earlier_scale = scale;
    }
}

} // namespace gr::uwbstc
