// SPDX-License-Identifier: GPL-3.0-or-later
#include "simulation/trial_moves.h"

#include "kernels/vector_kernels.h"

#include <Eigen/Core>

#include <cmath>

namespace gr::uwbstc
{

trial_moves::trial_moves(trial_link& link)
    : d_link(link), d_code(code_base::of(link.setup().code)), d_fading(link)
{
    // The shares bear on the variance alone.
    d_kinds.insert(d_kinds.end(), 8, noise);
    d_kinds.insert(d_kinds.end(), d_fading.has_levels() ? 6 : 0, levels);
    d_kinds.insert(d_kinds.end(),
                   d_fading.has_shapes()   ? 8
                   : d_fading.has_levels() ? 1
                                           : 0,
                   shapes);
    d_kinds.insert(d_kinds.end(), 2, symbols);
    d_kinds.insert(d_kinds.end(), link.has_echoes() ? 1 : 0, history);
}

void trial_moves::restart(std::uint64_t seed,
                          int pool_size,
                          const std::function<void()>& poll)
{
    d_random = random_draws(seed);
    d_noise = noise_source(d_random.word());
    d_fading.restart(d_random.word(), pool_size, poll);
}

trial trial_moves::draw(fade_list fades)
{
    trial burst{};
    burst.fades = std::move(fades);
    for (trial::fade& fade : burst.fades) {
        d_fading.load_shape(fade);
    }
    burst.polarity = d_random.word();
    burst.symbols.resize(d_link.symbols());
    for (int& symbol : burst.symbols) {
        symbol = d_random.choice(d_code->alphabet());
    }
    propose(burst, history, 1);
    const std::shared_ptr<burst_values> values = d_link.take_buffer();
    d_noise.add(nullptr, 1, values->data(), values->size());
    burst.noise = values;
    return burst;
}

double trial_moves::propose(trial& burst, kind which, double step)
{
    // One trial wants a shorter step than the next.
    step *= std::exp(d_random.normal() / 2);
    switch (which) {
    case noise:
        move_noise(burst, std::min(step, 1.0));
        return 1;
    case levels:
        return move_levels(burst, step);
    case shapes:
        move_shapes(burst, step);
        return 1;
    case symbols:
        move_symbols(burst, step);
        return 1;
    case history:
        burst.past =
            std::make_shared<trial::history>(trial::history{ d_random.word(), {} });
        return 1;
    }
    return 0;
}

//! Mixing in new noise keeps it Gaussian, with a step that need not shrink for a long
//! burst.
void trial_moves::move_noise(trial& burst, double step)
{
    const std::shared_ptr<burst_values> mixed = d_link.take_buffer();
    d_noise.add(nullptr, static_cast<float>(step), mixed->data(), mixed->size());
    kernels::scale_add(burst.noise->data(),
                       static_cast<float>(std::sqrt(1 - step * step)),
                       mixed->data(),
                       mixed->size());
    burst.noise = mixed;
}

double trial_moves::move_levels(trial& burst, double step)
{
    const double common = d_random.normal();
    double ratio = 1;
    for (trial::fade& fade : burst.fades) {
        const double level = fade.level + step * (common / 2 + d_random.normal());
        ratio *= d_fading.level_ratio(level, fade.level);
        fade.level = level;
        fade.energy = d_fading.fade_at(fade.rank, level).energy;
    }
    burst.signal = nullptr;
    return ratio;
}

//! Each fade's move is reversible, and so is a random sequence of them.
void trial_moves::move_shapes(trial& burst, double step)
{
    const std::shared_ptr<burst_values> turned = d_link.take_buffer();
    *turned = *burst.noise;
    const int fades = static_cast<int>(burst.fades.size());
    const int count = static_cast<int>(std::ceil(std::min(step, 1.0) * fades));
    for (int moved = 0; moved < count; ++moved) {
        const int index = d_random.choice(fades);
        trial::fade& fade = burst.fades[index];
        const std::shared_ptr<const response_shape> before = fade.shape;
        walk_ranks(burst, fade, step);
        d_fading.load_shape(fade);
        reflect(*turned, d_link.places()[index], *before, *fade.shape);
    }
    burst.noise = turned;
    burst.signal = nullptr;
}

//! Metropolis steps in the logarithm of the rank, under the model's own distribution.
//! Where there is a level, it makes up for the change of energy, and the walk can go far.
void trial_moves::walk_ranks(trial& burst, trial::fade& fade, double step)
{
    const bool has_level = d_fading.has_levels();
    const response_pool& pool = d_fading.pool();
    for (int tried = 0; tried < (has_level ? 16 : 2); ++tried) {
        const double rank =
            fade.rank * std::exp((has_level ? 1.5 : step) * d_random.normal());
        if (!d_fading.is_free(burst.fades, &fade, rank)) {
            continue;
        }
        double level = fade.level;
        double ratio = rank / fade.rank;
        if (has_level) {
            level += std::log(pool.energy(fade.rank) / pool.energy(rank)) / 2;
            ratio *= d_fading.level_ratio(level, fade.level);
        }
        if (d_random.uniform() < ratio) {
            fade = d_fading.fade_at(rank, level);
        }
    }
}

//! The noise that misled the receiver about one shape is mirrored onto the other. It
//! stays white, and the same mirror leads back.
void trial_moves::reflect(burst_values& noise,
                          const trial_link::fade_place& place,
                          const response_shape& from,
                          const response_shape& to) const
{
    const auto direction = [](const response_shape& shape) -> Eigen::VectorXf {
        return Eigen::VectorXf::Map(shape.signature.data(), shape.signature.size())
            .stableNormalized();
    };
    const Eigen::VectorXf normal = (direction(from) - direction(to)).stableNormalized();
    for (int row = 0; row < d_link.rows(); ++row) {
        float* values = &noise[place.first + row * place.stride];
        const float along = kernels::dot(normal.data(), values, normal.size());
        kernels::scale_add(normal.data(), -2 * along, values, normal.size());
    }
}

void trial_moves::move_symbols(trial& burst, double step)
{
    const code_base& code = *d_code;
    const int symbols = static_cast<int>(burst.symbols.size());
    const int count = static_cast<int>(std::ceil(std::min(step, 1.0) * symbols));
    const auto shift = [&](int index, int by) {
        burst.symbols[index] = (burst.symbols[index] + by) % code.alphabet();
    };
    for (int moved = 0; moved < count; ++moved) {
        const int index = d_random.choice(symbols);
        const int by = d_random.choice(code.alphabet());
        shift(index, by);
        // That leaves the later codewords of a differential code as they are.
        if (code.is_differential() && index + 1 < symbols) {
            shift(index + 1, code.alphabet() - by);
        }
    }
    burst.signal = nullptr;
}

} // namespace gr::uwbstc
