// SPDX-License-Identifier: GPL-3.0-or-later
#include "simulation/rare_survey.h"

#include "simulation/rare_channels.h"
#include "support/checks.h"

namespace gr::uwbstc
{
namespace
{

constexpr int survey_walkers = 64;
constexpr int survey_sweeps = 24;
constexpr double wanted_share = 0.25; //!< of the walkers, that count on the next rung
constexpr double wanted_acceptance = 0.3;
constexpr double longest_rise_db = 30;
constexpr double curve_step_db = 2;
constexpr std::size_t most_rungs = 1000;

double mean_ratio(const std::vector<double>& ratios)
{
    return std::accumulate(ratios.begin(), ratios.end(), 0.0) /
           static_cast<double>(ratios.size());
}

} // namespace

ladder_survey::ladder_survey(trial_link& link,
                             trial_moves& moves,
                             const rare_ladder& guide,
                             rare_ladder& ladder,
                             const rare_sampler::poll& poll)
    : d_moves(moves),
      d_ladder(ladder),
      d_poll(poll),
      d_walk(link, moves, guide, trial_walk::survey)
{
    const channel_sample sample = sample_channels(
        d_moves.fading(), guide, 2 * survey_walkers, d_moves.random(), d_poll);
    for (const fade_list& fades : sample.channels) {
        d_poll();
        d_walkers.push_back(d_walk.start(fades));
    }
    // The sphere decoder is slow at a low SNR, so we go there only if we must.
    while (d_rung.snr_db >= -70 && !holds(d_rung.snr_db)) {
        d_rung.snr_db -= longest_rise_db;
    }
    add_point(d_rung.snr_db);
}

void ladder_survey::add_rung()
{
    if (d_ladder.rungs.size() == most_rungs) {
        refuse("rare errors found no way above an SNR of {:.1f} dB on this link: count "
               "errors",
               d_rung.snr_db);
    }
    rise_to(reach());
    tune_steps();
    d_ladder.rungs.push_back(d_rung);
    d_rung.below_db = d_rung.snr_db;
}

std::vector<double> ladder_survey::ratios_at(double snr_db)
{
    std::vector<double> ratios;
    ratios.reserve(d_walkers.size());
    for (walker each : d_walkers) {
        d_poll();
        ratios.push_back(d_walk.carry(each, { d_rung.below_db, snr_db, {} }));
    }
    return ratios;
}

bool ladder_survey::holds(double snr_db)
{
    const std::vector<double> ratios = ratios_at(snr_db);
    const double sum = std::accumulate(ratios.begin(), ratios.end(), 0.0);
    const double squares =
        std::inner_product(ratios.begin(), ratios.end(), ratios.begin(), 0.0);
    return sum * sum > wanted_share * squares * static_cast<double>(ratios.size());
}

double ladder_survey::reach()
{
    const double start = d_rung.snr_db;
    double high = start + longest_rise_db;
    double low = holds(high) ? high : start;
    for (int i = 0; i < 16 && high - low > (high - start) / 30; ++i) {
        const double middle = (low + high) / 2;
        (holds(middle) ? low : high) = middle;
    }
    return low;
}

void ladder_survey::add_point(double snr_db)
{
    if (const double errors = d_errors * mean_ratio(ratios_at(snr_db)); errors > 0) {
        d_ladder.curve.add(snr_db, errors);
    }
}

void ladder_survey::rise_to(double snr_db)
{
    const double rise = snr_db - d_rung.snr_db;
    const int points = static_cast<int>(std::ceil(rise / curve_step_db));
    for (int left = points - 1; left >= 0; --left) {
        add_point(snr_db - rise * left / points);
    }
    d_rung.snr_db = snr_db;
    std::vector<double> weights;
    for (walker& each : d_walkers) {
        d_poll();
        weights.push_back(d_walk.carry(each, d_rung));
        walker again = each;
        d_walk.carry(again, d_rung);
        if (again.errors != each.errors) {
            refuse("the receiver decided one burst in two ways, but rare errors need one "
                   "whose answer depends on the burst alone");
        }
    }
    d_errors *= mean_ratio(weights);
    d_walkers = d_moves.random().resample(d_walkers, weights, survey_walkers);
}

void ladder_survey::tune_steps()
{
    constexpr double gain = 0.05;
    for (int sweep = 0; sweep < survey_sweeps; ++sweep) {
        for (walker& each : d_walkers) {
            d_poll();
            const trial_moves::kind which = d_moves.choose();
            const std::optional<walker> next = d_walk.step(each, d_rung, which);
            const double moved = next ? 1 : 0;
            each = next.value_or(each);
            double& size = d_rung.steps.at(which);
            size = std::clamp(
                size * std::exp(gain * (moved - wanted_acceptance)), 1e-3, 2.0);
        }
    }
}

} // namespace gr::uwbstc
