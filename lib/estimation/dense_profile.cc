// SPDX-License-Identifier: GPL-3.0-or-later
#include "estimation/dense_profile.h"

#include "estimation/channel_estimator.h"

#include <numeric>

namespace gr::uwbstc
{
namespace
{

//! sums[i] is that of the first i values.
Eigen::ArrayXd running_sums(const Eigen::ArrayXd& values)
{
    Eigen::ArrayXd sums = Eigen::ArrayXd::Zero(values.size() + 1);
    std::partial_sum(values.begin(), values.end(), sums.begin() + 1);
    return sums;
}

} // namespace

void add_known_power(const burst_model& model,
                     const float* filtered,
                     Eigen::ArrayXd& power)
{
    std::vector<kernels::sparse_tap> taps;
    Eigen::ArrayXf sums(power.size());
    for (int sender = 0; sender < model.senders(); ++sender) {
        taps.clear();
        for (const auto [start, antenna, amplitude] : model.contrast) {
            if (antenna == sender) {
                taps.push_back({ start, amplitude });
            }
        }
        kernels::sparse_correlate_add(
            filtered, taps.data(), taps.size(), sums.setZero().data(), sums.size());
        power += sums.cast<double>().square();
    }
}

double dense_deviate(const burst_model& model, double power, double level)
{
    return deviate({ power, model.senders() * model.dimensions(model.window) },
                   { level, model.dimensions(model.known_span) });
}

dense_profile::dense_profile(const matched_filter& filter,
                             std::int64_t start,
                             timing_reach reach)
    : d_model(filter.model()),
      d_reach(reach),
      d_is_whole(start + d_model.window / 2 >= 0 &&
                 start + d_model.known_span <= filter.end())
{
    const int width = d_model.window;
    const int shifts = reach.early + reach.late + 1;
    const int rivals =
        std::clamp(d_model.known_span / width / 2, 1, dense_rivals); // on either side
    const int lead = reach.early + rivals * width;
    Eigen::ArrayXd power = Eigen::ArrayXd::Zero(shifts + (2 * rivals + 1) * width);
    Eigen::ArrayXf filtered(power.size() + d_model.known_span);
    Eigen::ArrayXd energy = Eigen::ArrayXd::Zero(filtered.size());
    for (int antenna = 0; antenna < d_model.antennas; ++antenna) {
        filter.apply(
            antenna, start - lead, static_cast<int>(filtered.size()), filtered.data());
        add_known_power(d_model, filtered.data(), power);
        energy += filtered.cast<double>().square();
    }
    power /= d_model.senders();
    const auto level_at = [&](int shift) {
        return energy.segment(lead + shift, d_model.known_span + width).mean();
    };

    // Pilots that repeat let least squares move a weak response by their period. The
    // correlation is blunter, but shows where it cannot be.
    constexpr double plausible = 0.8;
    const Eigen::ArrayXd sums =
        running_sums(power.segment(rivals * width, shifts + width - 1) - level_at(0));
    const Eigen::ArrayXd seen = sums.tail(shifts) - sums.head(shifts);
    const Eigen::ArrayXd inside = fit_responses(filter, start);
    d_caught *= (seen / (plausible * std::max(seen.maxCoeff(), 1e-300))).min(1).max(0);
    d_caught.maxCoeff(&d_window);
    d_gain = std::max(inside[d_window], 0.0);
    d_window -= reach.early;

    for (int index = -rivals; index <= rivals; ++index) {
        const int shift = d_window + index * width;
        const double z = dense_deviate(
            d_model, power.segment(lead + shift, width).mean(), level_at(shift));
        d_fit = index == 0 ? z : d_fit;
        d_rival = index == 0 ? d_rival : std::max(d_rival, z);
    }
    const int end = d_window - width / 4;
    if (const auto before =
            static_cast<int>(std::clamp<std::int64_t>(start, -lead, lead)) + end;
        before > 0) {
        d_before = { energy.segment(lead + end - before, before).mean() /
                         d_model.antennas,
                     d_model.dimensions(before) };
    }
}

Eigen::ArrayXd dense_profile::fit_responses(const matched_filter& filter,
                                            std::int64_t start)
{
    const int shifts = d_reach.early + d_reach.late + 1;
    const int rays =
        std::max(d_model.window - static_cast<int>(d_model.pulse.size()) + 1, 1);
    const int length = shifts - 1 + rays;
    Eigen::ArrayXd power = Eigen::ArrayXd::Zero(length);
    // The burst before, and its echoes, would pass for early rays.
    const int skipped =
        std::min(d_reach.early + d_model.window / 2, d_model.known_span / 4);
    double weight = 0; // the mean energy of the pulses that show a value
    for (int antenna = 0; antenna < d_model.antennas; ++antenna) {
        // It ends where the data may begin.
        Eigen::VectorXf heard(d_model.known_span);
        filter.apply(antenna, start - d_reach.early, d_model.known_span, heard.data());
        const float peak = std::max(heard.cwiseAbs().maxCoeff(), 1e-35F);
        const channel_estimate fit(heard / peak,
                                   d_model.known,
                                   Eigen::MatrixXf::Zero(length, d_model.senders()),
                                   0,
                                   0.02,
                                   skipped);
        const auto unknowns = static_cast<double>((fit.weights > 0).count());
        const double noise =
            energy_of(fit.residual.data(), d_model.known_span) /
            std::max(d_model.known_span - skipped - unknowns, 0.1 * d_model.known_span);
        weight = fit.weights.mean();
        // Values that few pulses show are mostly noise, so they count for less.
        const Eigen::ArrayXXd excess =
            (fit.responses.array().square() * fit.weights).cast<double>() - noise;
        power += 1.0 * peak * peak * excess.rowwise().sum();
        d_noise += 1.0 * peak * peak * noise / d_model.antennas;
    }

    // The taper puts a short response first, so that the burst's last pulses are heard.
    constexpr double taper = 0.5;
    const Eigen::ArrayXd sums = running_sums(power);
    const Eigen::ArrayXd moments =
        running_sums(power * Eigen::ArrayXd::LinSpaced(length, 0, length - 1));
    const Eigen::ArrayXd inside = sums.tail(shifts) - sums.head(shifts);
    const Eigen::ArrayXd lateness =
        moments.tail(shifts) - moments.head(shifts) -
        inside * Eigen::ArrayXd::LinSpaced(shifts, 0, shifts - 1);
    d_caught = (inside - taper / rays * lateness) /
               (d_noise + 1e-9 * inside.maxCoeff() / rays + 1e-300);
    return inside / (weight * d_model.senders() * d_model.correlation);
}

bool dense_profile::is_present(double false_alarm) const
{
    // The window is the best of all shifts, of which about four in its length differ.
    return d_fit >
           threshold_for(false_alarm,
                         1 + 4.0 * (d_reach.early + d_reach.late) / d_model.window);
}

bool dense_profile::is_louder_before(double false_alarm) const
{
    return deviate(d_before, { d_noise, d_model.dimensions(d_model.known_span) / 2 }) >
           threshold_for(false_alarm);
}

double dense_profile::best_shift(double spread) const
{
    // Half the SNR is a log-likelihood, if values that lie closer than a pulse count as
    // one.
    const Eigen::ArrayXd shifts =
        Eigen::ArrayXd::LinSpaced(d_caught.size(), -d_reach.early, d_reach.late);
    int best = 0;
    (0.5 / d_model.correlation * d_caught - (shifts / spread).square().log1p())
        .maxCoeff(&best);
    return best - d_reach.early;
}

bool dense_profile::is_clearly_better(int shift, int other) const
{
    // What the window misses is interference, so a small share of the energy matters.
    constexpr double harmless = 0.05;
    const double values = 2.0 * std::min(std::abs(shift - other), d_model.window) *
                          d_model.senders() * d_model.antennas;
    const double chance =
        threshold_for(false_preference) * std::sqrt(2 * values * d_model.correlation);
    return (1 - harmless) * d_caught[d_reach.early + shift] >
           d_caught[d_reach.early + other] + chance;
}

} // namespace gr::uwbstc
