// SPDX-License-Identifier: GPL-3.0-or-later
#include "simulation/trial_fading.h"

#include "modem/burst_timing.h"

#include <gnuradio/uwbstc/limits.h>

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

trial_fading::trial_fading(const trial_link& link)
    : d_model(model_base::of(link.setup().channel)),
      d_front(front_of_one_antenna(link.setup())),
      d_pool(d_model, d_front, link.places()[0].pairs, d_front.code().antennas()),
      d_places(link.places()),
      d_has_shapes(d_model->is_random() &&
                   (!has_levels() ||
                    d_model->longest_response(link.setup().waveform->sample_rate()) > 1))
{
}

void trial_fading::restart(std::uint64_t seed,
                           int pool_size,
                           const std::function<void()>& poll)
{
    d_pool.fill(seed, d_model->is_random() ? pool_size : 1, poll);
}

fade_list trial_fading::draw(random_draws& random, double weak_rank)
{
    fade_list fades;
    while (fades.size() < count()) {
        const double rank = random.uniform() * (fades.empty() ? weak_rank : 1);
        if (is_free(fades, nullptr, rank)) {
            fades.push_back(fade_at(rank, d_pool.draw_level(random.word())));
        }
    }
    std::swap(fades[0], fades[random.choice(static_cast<int>(count()))]);
    return fades;
}

trial::fade trial_fading::fade_at(double rank, double level) const
{
    return { rank, level, d_pool.energy(rank) * std::exp(2 * level), nullptr };
}

double trial_fading::energy(const fade_list& fades) const
{
    std::array<double, 2 * limits::relays + 1> hops{};
    for (std::size_t i = 0; i < fades.size(); ++i) {
        hops[d_places[i].hop] += d_places[i].gain * fades[i].energy;
    }
    double sum = hops[0];
    for (std::size_t in = 1; in < hops.size() && hops[in] > 0; in += 2) {
        sum += 1 / (1 / hops[in] + 1 / hops[in + 1]);
    }
    return sum;
}

double trial_fading::level_ratio(double to, double from) const
{
    return std::exp(d_model->level_log_density(to) - d_model->level_log_density(from));
}

bool trial_fading::is_free(const fade_list& fades,
                           const trial::fade* mover,
                           double rank) const
{
    const auto has_it = [&](const trial::fade& fade) {
        return &fade != mover && d_pool.index(fade.rank) == d_pool.index(rank);
    };
    return rank < 1 &&
           (!d_model->is_random() || std::none_of(fades.begin(), fades.end(), has_it));
}

double trial_fading::weakest_rank(const fade_list& fades) const
{
    double weakest = 1;
    for (const trial::fade& fade : fades) {
        weakest = std::min(weakest, fade.rank);
    }
    return d_has_shapes ? weakest : 1;
}

} // namespace gr::uwbstc
