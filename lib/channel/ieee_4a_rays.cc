// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/ieee_4a_rays.h"
#include "support/variates.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::uwbstc
{
namespace
{

constexpr double tap_spacing = 1.0 / 6;
constexpr double ray_decays_kept = 10;
//! The report sets no end, but a response needs one. Later clusters are 52 dB down.
constexpr double cluster_decays_kept = 12;

//! The delays and faded powers of one realisation.
class power_profile
{
public:
    power_profile(const ieee_4a_environment& environment, variates& random)
        : d_environment(environment), d_random(random)
    {
        if (environment.onset.decay > 0) {
            add_soft_onset(environment.onset);
        } else {
            add_clusters(environment.clusters);
        }
    }

    std::vector<double> delays;
    std::vector<double> powers;

private:
    double gap(double rate) { return d_random.exponential(rate); }

    void add_ray(double delay, double mean_power)
    {
        const auto& fading = d_environment.fading;
        const double m =
            delay == 0 && fading.of_first_ray > 0
                ? fading.of_first_ray
                : std::exp(fading.log_mean + fading.log_sigma * d_random.normal());
        delays.push_back(delay);
        powers.push_back(mean_power * d_random.gamma(m, 1 / m));
    }

    void add_soft_onset(const ieee_4a_environment::soft_onset& onset)
    {
        for (int tap = 0; tap * tap_spacing < ray_decays_kept * onset.decay; ++tap) {
            const double delay = tap * tap_spacing;
            add_ray(delay,
                    (1 - onset.chi * std::exp(-delay / onset.rise)) *
                        std::exp(-delay / onset.decay));
        }
    }

    double ray_gap(const ieee_4a_environment::cluster_statistics& model)
    {
        if (model.ray_rate == 0) {
            return tap_spacing;
        }
        return gap(d_random.uniform() < model.ray_rate_probability
                       ? model.ray_rate
                       : model.other_ray_rate);
    }

    void add_clusters(const ieee_4a_environment::cluster_statistics& model)
    {
        // The number of unit gaps within the mean count is Poisson.
        double start = 0;
        double arrivals = gap(1);
        do {
            const double decay = model.ray_decay + model.ray_decay_slope * start;
            const double energy =
                std::exp(-start / model.decay) *
                std::pow(10, model.shadowing_db * d_random.normal() / 10);
            const double to_next = gap(model.rate);
            const double end = model.ray_rate == 0
                                   ? std::min(to_next, ray_decays_kept / model.rate)
                                   : ray_decays_kept * decay;
            for (double delay = 0; delay < end;) {
                add_ray(start + delay, energy / decay * std::exp(-delay / decay));
                delay += ray_gap(model);
            }
            start += to_next;
            arrivals += gap(1);
        } while (arrivals < model.mean_count &&
                 start < cluster_decays_kept * model.decay);
    }

    const ieee_4a_environment& d_environment;
    variates& d_random;
};

} // namespace

double ieee_4a_environment::span() const
{
    if (onset.decay > 0) {
        return 1e-9 * ray_decays_kept * onset.decay;
    }
    const double cluster =
        clusters.ray_rate == 0 ? 1 / clusters.rate : clusters.ray_decay;
    return 1e-9 * (cluster_decays_kept * clusters.decay + ray_decays_kept * cluster);
}

void ieee_4a_environment::draw(std::uint64_t seed, double centre, ray_set& rays) const
{
    variates random(seed);
    rays.delays.clear();
    rays.gains.clear();
    while (rays.gains.empty()) {
        const power_profile profile(*this, random);
        const double energy =
            std::accumulate(profile.powers.begin(), profile.powers.end(), 0.0);
        // With a tiny m, every power can underflow.
        for (std::size_t i = 0; energy > 0 && i < profile.powers.size(); ++i) {
            const double phase = 2 * random.uniform() - 0.5; // in half turns
            const double shift = i == 0 ? 0 : (phase - std::round(phase)) / (2 * centre);
            const double size = std::sqrt(profile.powers[i] / energy);
            rays.delays.push_back(
                static_cast<float>(std::abs(1e-9 * profile.delays[i] + shift)));
            rays.gains.push_back(static_cast<float>(phase < 0.5 ? size : -size));
        }
    }
}

} // namespace gr::uwbstc
