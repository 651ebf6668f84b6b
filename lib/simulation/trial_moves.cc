// SPDX-License-Identifier: GPL-3.0-or-later
#include "simulation/trial_moves.h"

#include "kernels/vector_kernels.h"
#include "modem/burst_timing.h"

#include <Eigen/Core>

#include <cmath>

namespace gr::uwbstc
{
namespace
{

front_end front_of_one_antenna(const link_setup& setup)
{
    receiver_settings settings = receiver_of(setup);
    settings.antennas = 1;
    return settings.front();
}

} // namespace

trial_moves::trial_moves(trial_link& link)
    : d_link(link),
      d_model(model_base::of(link.setup().channel)),
      d_front(front_of_one_antenna(link.setup())),
      d_pool(d_model, d_front, link.places()[0].pairs, d_front.code().antennas())
{
    // The shares bear on the variance alone. One tap has no shape but its sign.
    const bool is_one_tap =
        d_model->longest_response(link.setup().waveform->sample_rate()) == 1;
    const bool is_shadowed = d_model->has_level() && !is_one_tap;
    d_creeps = is_shadowed && d_front.code().is_differential();
    d_kinds.insert(d_kinds.end(), d_creeps ? 12 : is_shadowed ? 3 : 8, noise);
    d_kinds.insert(d_kinds.end(), d_model->has_level() ? 6 : 0, levels);
    if (d_model->is_random()) {
        d_kinds.insert(d_kinds.end(), d_model->has_level() && is_one_tap ? 1 : 8, shapes);
    }
    d_kinds.insert(d_kinds.end(), 2, symbols);
    d_kinds.insert(d_kinds.end(), link.has_echoes() ? 1 : 0, history);
}

//! A differential receiver keeps its errors in a deep fade whatever the noise. That would
//! lengthen the step until a trial with a lone error could not move, and runs got a heavy
//! tail.
double trial_moves::longest_step(kind which) const
{
    return which == noise && d_creeps ? 0.3 : 2;
}

void trial_moves::restart(std::uint64_t seed,
                          int pool_size,
                          const std::function<void()>& poll)
{
    d_random = random_draws(seed);
    d_noise = noise_source(d_random.word());
    d_pool.fill(d_random.word(), d_model->is_random() ? pool_size : 1, poll);
}

//! Responses are independent only as long as no two are the same member of the pool.
bool trial_moves::is_taken(const trial& burst,
                           const trial::fade* by_other_than,
                           double rank) const
{
    return d_model->is_random() &&
           std::any_of(burst.fades.begin(), burst.fades.end(), [&](const auto& fade) {
               return &fade != by_other_than &&
                      d_pool.index(fade.rank) == d_pool.index(rank);
           });
}

trial trial_moves::draw()
{
    trial burst{};
    while (burst.fades.size() < d_link.places().size()) {
        if (const double rank = d_random.uniform(); !is_taken(burst, nullptr, rank)) {
            burst.fades.push_back(
                { rank, d_pool.draw_level(d_random.word()), d_pool.shape(rank) });
        }
    }
    burst.polarity = d_random.word();
    burst.symbols.resize(d_link.symbols());
    for (int& symbol : burst.symbols) {
        symbol = d_random.choice(d_front.code().alphabet());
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

double trial_moves::weakest_rank(const trial& burst) const
{
    double weakest = 1;
    for (const trial::fade& fade : burst.fades) {
        weakest = std::min(weakest, fade.rank);
    }
    return d_model->is_random() ? weakest : 1;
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

double trial_moves::shift_levels(trial& burst, double by) const
{
    double log_ratio = 0;
    for (trial::fade& fade : burst.fades) {
        log_ratio += add_to_level(fade, by);
    }
    if (by != 0) {
        burst.signal = nullptr;
    }
    return std::exp(log_ratio);
}

double trial_moves::add_to_level(trial::fade& fade, double change) const
{
    const double before = d_model->level_log_density(fade.level);
    fade.level += change;
    return d_model->level_log_density(fade.level) - before;
}

double trial_moves::move_levels(trial& burst, double step)
{
    const double common = d_random.normal();
    double log_ratio = 0;
    for (trial::fade& fade : burst.fades) {
        log_ratio += add_to_level(fade, step * (common / 2 + d_random.normal()));
    }
    burst.signal = nullptr;
    return std::exp(log_ratio);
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
        walk_ranks(burst, fade, step);
        const auto shape = d_pool.shape(fade.rank);
        reflect(*turned, d_link.places()[index], *fade.shape, *shape);
        fade.shape = shape;
    }
    burst.noise = turned;
    burst.signal = nullptr;
}

//! Metropolis steps in the logarithm of the rank, under the model's own distribution.
//! Where there is a level, it makes up for the change of energy, and the walk can go far.
void trial_moves::walk_ranks(trial& burst, trial::fade& fade, double step)
{
    const bool has_level = d_model->has_level();
    for (int tried = 0; tried < (has_level ? 16 : 2); ++tried) {
        const double rank =
            fade.rank * std::exp((has_level ? 1.5 : step) * d_random.normal());
        if (rank >= 1 || is_taken(burst, &fade, rank)) {
            continue;
        }
        double level = fade.level;
        double ratio = rank / fade.rank;
        if (has_level) {
            level += std::log(d_pool.energy(fade.rank) / d_pool.energy(rank)) / 2;
            ratio *= std::exp(d_model->level_log_density(level) -
                              d_model->level_log_density(fade.level));
        }
        if (d_random.uniform() < ratio) {
            fade.rank = rank;
            fade.level = level;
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
    const code_base& code = d_front.code();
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
