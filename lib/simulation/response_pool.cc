// SPDX-License-Identifier: GPL-3.0-or-later
#include "simulation/response_pool.h"

#include "kernels/vector_kernels.h"

#include <Eigen/Core>

#include <algorithm>
#include <cmath>
#include <limits>

namespace gr::uwbstc
{

response_pool::response_pool(model_base::pointer model,
                             const front_end& front,
                             int pairs,
                             int tx)
    : d_model(std::move(model)), d_front(front), d_pairs(pairs), d_tx(tx)
{
}

void response_pool::fill(std::uint64_t seed, int size, const std::function<void()>& poll)
{
    d_seed = seed;
    d_members.clear();
    d_members.reserve(size);
    std::vector<float> seen(d_front.taps());
    for (int realisation = 0; realisation < size; ++realisation) {
        poll();
        double energy = std::numeric_limits<float>::min(); // its logarithm is taken
        for (int pair = 0; pair < d_pairs; ++pair) {
            draw(realisation, pair);
            d_front.respond(d_single, 0, 0, seen.data());
            energy += kernels::dot(seen.data(), seen.data(), seen.size()) /
                      std::pow(d_scratch.amplitude, 2);
        }
        d_members.emplace_back(energy, realisation);
    }
    std::sort(d_members.begin(), d_members.end());
}

std::shared_ptr<const response_shape> response_pool::shape(double rank)
{
    auto shape = std::make_shared<response_shape>();
    shape->responses.resize(d_pairs);
    shape->signature.resize(d_front.taps());
    for (int pair = 0; pair < d_pairs; ++pair) {
        draw(d_members[index(rank)].second, pair);
        std::vector<float>& taps = d_single.responses[0];
        Eigen::ArrayXf::Map(taps.data(), taps.size()) /= d_scratch.amplitude;
        if (pair == 0) {
            d_front.respond(d_single, 0, 0, shape->signature.data());
        }
        shape->responses[pair].swap(taps);
    }
    return shape;
}

double response_pool::draw_level(std::uint64_t seed)
{
    if (d_model->has_level()) {
        d_model->draw(d_front.timing().waveform().sample_rate(),
                      { seed, 0, 0 },
                      d_scratch,
                      d_single.responses[0]);
    }
    return std::log(d_scratch.amplitude);
}

void response_pool::draw(int realisation, int pair)
{
    d_model->draw(d_front.timing().waveform().sample_rate(),
                  { d_seed, static_cast<std::uint64_t>(realisation), pair, d_tx },
                  d_scratch,
                  d_single.responses[0]);
}

} // namespace gr::uwbstc
