// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/draws.h"
#include "support/seeds.h"

#include <numeric>
#include <vector>

namespace gr::uwbstc
{

//! Random values, one after the other.
class random_draws
{
public:
    explicit random_draws(std::uint64_t seed = 0) : d_seed(seed) {}

    std::uint64_t word() { return random_word(d_seed, d_index++); }
    double uniform() { return uniform_from(word()); }
    double normal() { return normal_pair_from(word()).real(); }
    int choice(int count) { return random_choice(word(), count); }

    //! Systematic resampling: `count` copies on average, each item's in proportion to its
    //! weight.
    template <class Item>
    std::vector<Item> resample(const std::vector<Item>& items,
                               const std::vector<double>& weights,
                               double count)
    {
        const double offset = uniform();
        const double total = std::accumulate(weights.begin(), weights.end(), 0.0);
        std::vector<Item> copies;
        double sum = 0;
        for (std::size_t i = 0; i < items.size() && total > 0; ++i) {
            sum += weights[i];
            while (static_cast<double>(copies.size()) + offset < sum / total * count) {
                copies.push_back(items[i]);
            }
        }
        return copies;
    }

private:
    std::uint64_t d_seed;
    std::uint64_t d_index = 0;
};

} // namespace gr::uwbstc
