// SPDX-License-Identifier: GPL-3.0-or-later
#include "simulation/rare_channels.h"

#include <cmath>
#include <utility>

namespace gr::uwbstc
{
namespace
{

// The longest jumps, in nepers: a few times the spread of a Gaussian gain's level, and of
// the logarithm of a rank.
constexpr double level_jump = 3;
constexpr double common_jump = 4; //!< of all levels, over the root of their number
constexpr double rank_jump = 8;
constexpr int common_moves = 3; //!< in a sweep, as they follow a rising Eb/N0 best

//! Metropolis steps on a channel, at one Eb/N0.
class channel_walk
{
public:
    channel_walk(const trial_fading& fading,
                 const error_curve& curve,
                 double ebn0_db,
                 random_draws& random)
        : d_fading(fading), d_curve(curve), d_ebn0_db(ebn0_db), d_random(random)
    {
    }

    //! None beyond the curve's last point.
    double errors(double energy) const
    {
        const double snr_db = d_ebn0_db + decibels(energy);
        return snr_db > d_curve.last_db() ? 0 : d_curve(snr_db);
    }

    //! Returns its errors afterwards.
    double sweep(fade_list& fades)
    {
        d_errors = errors(d_fading.energy(fades));
        for (int i = 0; d_fading.has_levels() && i < common_moves; ++i) {
            move_all_levels(fades);
        }
        for (trial::fade& fade : fades) {
            if (d_fading.has_levels()) {
                const double level = fade.level + jump(level_jump);
                move(fades,
                     fade,
                     fade.rank,
                     level,
                     d_fading.level_ratio(level, fade.level));
            }
            if (d_fading.has_shapes()) {
                const double rank = fade.rank * std::exp(jump(rank_jump));
                if (d_fading.is_free(fades, &fade, rank)) {
                    move(fades, fade, rank, fade.level, rank / fade.rank);
                }
            }
        }
        return d_errors;
    }

private:
    //! Mostly far shorter than the longest, so that it suits wide and narrow laws.
    double jump(double longest)
    {
        return longest * (2 * d_random.uniform() - 1) * d_random.uniform();
    }

    //! \param ratio of the model's densities
    bool accepts(double energy, double ratio)
    {
        const double changed = errors(energy);
        if (!(d_random.uniform() * d_errors < ratio * changed)) {
            return false;
        }
        d_errors = changed;
        return true;
    }

    void
    move(fade_list& fades, trial::fade& fade, double rank, double level, double ratio)
    {
        const trial::fade before = std::exchange(fade, d_fading.fade_at(rank, level));
        if (!accepts(d_fading.energy(fades), ratio)) {
            fade = before;
        }
    }

    void move_all_levels(fade_list& fades)
    {
        const double change =
            jump(common_jump / std::sqrt(static_cast<double>(fades.size())));
        double ratio = 1;
        for (const trial::fade& fade : fades) {
            ratio *= d_fading.level_ratio(fade.level + change, fade.level);
        }
        if (accepts(d_fading.energy(fades) * std::exp(2 * change), ratio)) {
            for (trial::fade& fade : fades) {
                fade = d_fading.fade_at(fade.rank, fade.level + change);
            }
        }
    }

    const trial_fading& d_fading;
    const error_curve& d_curve;
    const double d_ebn0_db;
    random_draws& d_random;
    double d_errors = 0;
};

//! Takes channels from the link's distribution to that of errors, and returns the mean
//! errors, without those beyond the curve. This is sequential Monte Carlo, with Eb/N0
//! rising in steps that do not depend on the channels.
double anneal(std::vector<fade_list>& channels,
              const trial_fading& fading,
              const error_curve& curve,
              double ebn0_db,
              random_draws& random,
              const rare_sampler::poll& poll)
{
    // The energy of n fades spreads by 1 / sqrt(n) of one's, and the steps keep to that.
    const auto fades = static_cast<double>(fading.count());
    const double step_db = 2 / std::sqrt(fades);
    const double start_db =
        curve.first_db() - decibels(fades * fading.pool().energy(0.5));
    const double steps = std::ceil(std::clamp(ebn0_db - start_db, 0.0, 300.0) / step_db);

    const auto count = static_cast<double>(channels.size());
    double mean_errors = 1;
    std::vector<double> before(channels.size(), 1);
    std::vector<double> weights(channels.size());
    for (int left = static_cast<int>(steps); left >= 0 && !channels.empty(); --left) {
        poll();
        channel_walk walk(fading, curve, ebn0_db - left * step_db, random);
        for (std::size_t i = 0; i < channels.size(); ++i) {
            weights[i] = walk.errors(fading.energy(channels[i])) / before[i];
        }
        mean_errors *= std::accumulate(weights.begin(), weights.end(), 0.0) / count;
        channels = random.resample(channels, weights, count);
        for (std::size_t i = 0; i < channels.size(); ++i) {
            before[i] = walk.sweep(channels[i]);
        }
    }
    return mean_errors;
}

} // namespace

channel_sample sample_channels(trial_fading& fading,
                               const rare_ladder& ladder,
                               int count,
                               random_draws& random,
                               const rare_sampler::poll& poll)
{
    const error_curve& curve = ladder.curve;
    const double ebn0_db = ladder.ebn0_db;
    std::vector<fade_list> channels;
    std::vector<fade_list> beyond;
    for (int i = 0; i < count; ++i) {
        channels.push_back(fading.draw(random));
        if (ebn0_db + decibels(fading.energy(channels.back())) > curve.last_db()) {
            beyond.push_back(channels.back());
        }
    }
    // Those are a second mode, which a walk would seldom enter and then never leave.
    const double each_beyond = curve(curve.last_db()) / count;
    const double errors_beyond = each_beyond * static_cast<double>(beyond.size());
    const double errors_within = anneal(channels, fading, curve, ebn0_db, random, poll);

    std::vector<double> weights(channels.size(), errors_within / count);
    channels.insert(channels.end(), beyond.begin(), beyond.end());
    weights.resize(channels.size(), each_beyond);
    return { random.resample(channels, weights, count),
             errors_within + errors_beyond,
             errors_beyond };
}

} // namespace gr::uwbstc
