// SPDX-License-Identifier: GPL-3.0-or-later
#include "estimation/drift_estimator.h"

#include "dsp/fractional_delay.h"
#include "estimation/timing_statistic.h"

namespace gr::uwbstc
{

drift_estimator::drift_estimator(const burst_model& model)
{
    // In samples; the work grows with its square. A dense burst has no profile to align.
    const double most_drift = model.is_dense() ? 0 : 128;
    const auto beyond = std::upper_bound(
        model.cells.begin(), model.cells.end(), most_drift / model.most_slope);
    d_cells = static_cast<int>(beyond - model.cells.begin());
    d_cells = std::max(d_cells - d_cells % model.codeword_cells, 1);
    const double drift = model.most_slope * model.cells[d_cells - 1];
    d_steps = std::min(static_cast<int>(std::ceil(4 * drift)), 100);
    d_step = model.most_slope / std::max(d_steps, 1);
    d_evidence.setZero(2 * d_steps + 1);
    d_tolerance =
        static_cast<int>(std::ceil(2 * model.correlation * d_steps / (drift + 1)));
}

void drift_estimator::update(const matched_filter& filter, std::int64_t start)
{
    const burst_model& model = filter.model();
    const double middle = model.cells[d_cells - 1] / 2.0;
    const int pad = static_cast<int>(std::ceil(model.most_slope * middle));
    const int width = model.window + 2 * static_cast<int>(model.pulse.size()) + 2 * pad;
    const std::int64_t from = start + (model.window - width) / 2 - pad;
    const int codewords = d_cells / model.codeword_cells;
    const int parts = std::min(codewords, 32);
    if (parts < 4 || pad == 0 || from + model.cells[d_cells - 1] + width > filter.end()) {
        return;
    }

    // Squared, a carrier above a quarter of the sample rate folds over, and its ripple
    // then drifts the wrong way. So such a pulse is looked at between the samples too.
    const std::vector<float>& pulse = model.pulse;
    const int rate =
        kernels::dot(pulse.data(), pulse.data() + 1, pulse.size() - 1) < 0 ? 2 : 1;
    const int samples = width + 2 * pad;
    const int lead = (rate - 1) * sinc_reach;
    Eigen::ArrayXXd energy = Eigen::ArrayXXd::Zero(rate * samples, parts);
    Eigen::ArrayXd times = Eigen::ArrayXd::Zero(parts);
    Eigen::ArrayXd counts = times;
    Eigen::ArrayXf filtered(samples + 2 * lead);
    Eigen::ArrayXf between(samples);
    for (int cell = 0; cell < d_cells; ++cell) {
        const int part = cell / model.codeword_cells * parts / codewords;
        auto phases = Eigen::ArrayXXd::Map(&energy(0, part), rate, samples);
        for (int antenna = 0; antenna < model.antennas; ++antenna) {
            filter.apply(antenna,
                         from + model.cells[cell] - lead,
                         filtered.size(),
                         filtered.data());
            phases.row(0) +=
                filtered.segment(lead, samples).cast<double>().square().transpose();
            if (rate > 1) {
                kernels::correlate_add(&filtered[1],
                                       sinc_taps(0.5).data(),
                                       2 * sinc_reach,
                                       between.setZero().data(),
                                       samples);
                phases.row(1) += between.cast<double>().square().transpose();
            }
        }
        times[part] += model.cells[cell] - middle;
        ++counts[part];
    }
    times /= counts;
    // At one level, so that a moment of interference cannot outweigh the rest.
    const Eigen::ArrayXXf profiles =
        (energy.rowwise() / (energy.colwise().mean() + 1e-300) - 1).cast<float>();

    const int size = rate * width;
    const auto aligned = [&](int part, int index) {
        return profiles.col(part).segment(
            rate * pad + std::lround(rate * slope_at(index) * times[part]), size);
    };
    Eigen::ArrayXf sum(size);
    const auto add_up = [&](int index) {
        sum.setZero();
        for (int part = 0; part < parts; ++part) {
            kernels::scale_add(aligned(part, index).data(), 1, sum.data(), size);
        }
        return kernels::dot(sum.data(), sum.data(), size);
    };
    Eigen::ArrayXd scores(d_evidence.size());
    for (int index = 0; index < scores.size(); ++index) {
        scores[index] = add_up(index);
    }
    int best = 0;
    scores.maxCoeff(&best);
    add_up(best);
    Eigen::ArrayXf scatter = Eigen::ArrayXf::Zero(size);
    for (int part = 0; part < parts; ++part) {
        scatter += (aligned(part, best) - sum / parts).square();
    }
    const double deviation =
        std::sqrt(2 * rate * model.correlation * scatter.square().sum()) +
        1e-3 * scores[best];
    if (deviation > 0) {
        constexpr double memory = 0.9; // crystals drift too
        d_evidence = memory * d_evidence + (scores - scores[d_steps]) / deviation;
        d_variance = memory * memory * d_variance + 2;
        find_peak();
    }
}

bool drift_estimator::is_due()
{
    const std::uint64_t burst = d_bursts++;
    return burst % 64 == 0 || (!d_is_settled && (burst & (burst - 1)) == 0);
}

double drift_estimator::slope(double false_alarm) const
{
    const double places = 1.0 * d_steps / std::max(d_tolerance, 1);
    return d_significance > threshold_for(false_alarm, places) ? d_slope : 0;
}

void drift_estimator::find_peak()
{
    int best = 0;
    const double peak = d_evidence.maxCoeff(&best);
    d_significance = peak / std::sqrt(d_variance);
    double rival = d_evidence.minCoeff();
    for (int index = 0; index < d_evidence.size(); ++index) {
        rival = std::abs(index - best) > d_tolerance ? std::max(rival, d_evidence[index])
                                                     : rival;
    }
    d_is_settled = peak - rival > std::sqrt(d_variance) * threshold_for(0.01);
    // Delays are rounded to samples, so the peak is uneven: take the middle of its top.
    const int first = std::max(best - d_tolerance / 2, 0);
    const int count = std::min(best + d_tolerance / 2, 2 * d_steps) - first + 1;
    const Eigen::ArrayXd top = d_evidence.segment(first, count);
    const Eigen::ArrayXd weights = (top - (peak + top.minCoeff()) / 2).max(0) + 1e-12;
    const auto places = Eigen::ArrayXd::LinSpaced(count, first, first + count - 1);
    d_slope = slope_at((weights * places).sum() / weights.sum());
}

} // namespace gr::uwbstc
