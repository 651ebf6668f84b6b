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
        d_added.insert(d_added.end(), done.added.begin(), done.added.end());
    }
    for (const pulse& part : d_added) {
        d_rows.push_back({ part.antenna * d_slots + part.slot, part.amplitude });
    }
}

void sparse_codebook::correlate(const float* values, float* products) const
{
    float sum = 0;
    walk([&] { sum = 0; },
         [&](const pulse& part) {
             sum += part.amplitude * values[part.antenna * d_slots + part.slot];
         },
         [&](int index, float height) { products[index] = height * sum; });
}

} // namespace gr::uwbstc
