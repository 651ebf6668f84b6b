// SPDX-License-Identifier: GPL-3.0-or-later
#include "estimation/burst_search.h"

#include "dsp/quantile.h"
#include "estimation/dense_profile.h"

namespace gr::uwbstc
{
namespace
{

//! That the noise of one burst's length gets a closer look, which costs only time.
constexpr double false_gate = 1e-2;

//! In front of an opening burst. Sparse data may leave the length of one without a pulse.
int silent_codewords(const burst_model& model)
{
    return std::max(model.known_span / model.codeword, 2);
}

} // namespace

std::int64_t burst_search::look_ahead(const burst_model& model)
{
    return std::max(
        std::min(32 * model.length, (std::int64_t{ 1 } << 25) / (model.antennas + 1)),
        4 * std::int64_t{ model.head });
}

int burst_search::lead(const burst_model& model)
{
    return silent_codewords(model) * model.codeword + 2 * model.period + model.codeword;
}

burst_search::burst_search(const matched_filter& filter,
                           std::int64_t from,
                           std::optional<std::int64_t> expected)
    : d_model(&filter.model()),
      d_filter(filter),
      d_clock(*d_model),
      d_expected(expected),
      d_bin(std::max(d_model->window / 4, 1)),
      d_stride(std::max(d_model->head / 4, d_model->period) / d_bin),
      d_gate(threshold_for(false_gate, 1.0 * d_model->head / d_model->window)),
      d_origin(from - lead(*d_model)),
      d_earliest(from),
      d_next((from - d_origin) / d_bin),
      d_filtered(d_model->antennas, d_origin),
      d_bins(1)
{
}

std::vector<std::int64_t> burst_search::run(std::int64_t end, bool is_last)
{
    const burst_model& model = *d_model;
    d_filter.set_limit(end);
    const std::int64_t last_start =
        end - model.cells[model.known_cells - 1] - model.window;
    while (true) {
        const std::int64_t reached = d_origin + (d_next + d_stride) * d_bin;
        const std::int64_t needed = reached + model.span + model.period + 8 * d_bin;
        if (needed + static_cast<int>(model.pulse.size()) > end && !is_last) {
            return {};
        }
        filter_until(needed);
        add_candidates(last_start);
        const bool has_ended = is_last && reached > last_start;
        if (d_onset && (reached >= d_due || has_ended)) {
            const bool is_full = reached + model.head >= *d_onset + look_ahead(model);
            if (auto starts = judge(*d_onset, has_ended || is_full); !starts.empty()) {
                return starts;
            }
            d_due =
                reached + std::max<std::int64_t>(model.head, (reached - *d_onset) / 8);
            if (is_full || !d_is_confirmed) {
                d_onset.reset();
            }
        }
        if (has_ended) {
            return {};
        }
        forget_silence();
    }
}

void burst_search::filter_until(std::int64_t end)
{
    const int chunk = 4096 / d_bin + 1; // bins that stay in the cache
    d_filter.measure_offsets(
        std::max(end - d_model->span - d_model->period, d_origin + d_model->period));
    while (d_filtered.end() < end) {
        const int bins =
            std::min<std::int64_t>(chunk, (end - d_filtered.end() - 1) / d_bin + 1);
        const std::int64_t first = d_filtered.extend(bins * d_bin);
        double* energy = d_bins.at(0, d_bins.extend(bins));
        std::fill_n(energy, bins, 0);
        for (int antenna = 0; antenna < d_model->antennas; ++antenna) {
            float* filtered = d_filtered.at(antenna, first);
            d_filter.apply(antenna, first, bins * d_bin, filtered);
            for (int bin = 0; bin < bins; ++bin) {
                energy[bin] += energy_of(filtered + bin * d_bin, d_bin);
            }
        }
    }
}

Eigen::ArrayXf
burst_search::head_energies(std::int64_t first, int count, double& scale) const
{
    const int width = bins_in(d_model->window);
    const int size = count + bins_in(d_model->cells.back());
    const auto bins = Eigen::ArrayXd::Map(d_bins.at(0, first), size + width);
    Eigen::ArrayXd exact = Eigen::ArrayXd::Zero(size);
    for (int i = 0; i < width; ++i) {
        exact += bins.segment(i, size);
    }
    scale = exact.maxCoeff() + 1e-300;
    const Eigen::ArrayXf windows = (exact / scale).cast<float>();
    Eigen::ArrayXf heads = Eigen::ArrayXf::Zero(count);
    for (const int cell : d_model->cells) {
        kernels::scale_add(&windows[bins_in(cell)], 1, heads.data(), count);
    }
    return heads;
}

Eigen::ArrayXf burst_search::known_fits(std::int64_t first, int count) const
{
    const int width = bins_in(d_model->window);
    Eigen::ArrayXd power = Eigen::ArrayXd::Zero((count + width) * d_bin);
    for (int antenna = 0; antenna < d_model->antennas; ++antenna) {
        add_known_power(
            *d_model, d_filtered.at(antenna, d_origin + first * d_bin), power);
    }
    const Eigen::ArrayXd bins = power.reshaped(d_bin, count + width).colwise().sum();
    // The taper gives a short response one peak, and not a plateau.
    const Eigen::ArrayXd taper = Eigen::ArrayXd::LinSpaced(width, 1.1, 0.9);
    const int heard = bins_in(d_model->known_span) + width;
    Eigen::ArrayXf fits(count);
    for (int bin = 0; bin < count; ++bin) {
        fits[bin] = static_cast<float>(
            dense_deviate(*d_model,
                          (bins.segment(bin, width) * taper).mean() / d_model->senders(),
                          Eigen::ArrayXd::Map(d_bins.at(0, first + bin), heard).mean()));
    }
    return fits;
}

burst_search::candidate burst_search::by_energy(std::int64_t start,
                                                const Eigen::ArrayXd& around) const
{
    const burst_model& model = *d_model;
    const auto radius = static_cast<int>(around.size() / 2);
    const int width = bins_in(model.window);
    const int inner = std::min(radius, width);
    const double rest = (around.sum() - around.segment(radius - inner / 2, inner).sum()) /
                        static_cast<double>(around.size() - inner);
    const auto cells = static_cast<double>(
        std::upper_bound(model.cells.begin(), model.cells.end(), d_filter.end() - start) -
        model.cells.begin());
    const double dimensions = cells * model.dimensions(model.window);
    return { start,
             deviate({ around[radius], dimensions },
                     { rest, dimensions * std::max(2.0 * radius / width - 1, 1.0) }),
             around[radius] / std::max(cells, 1.0),
             rest / std::max(cells, 1.0) };
}

void burst_search::add_candidates(std::int64_t last)
{
    const burst_model& model = *d_model;
    const int radius = std::max(model.period / 2 / d_bin, 1);
    const int count = d_stride + 2 * radius;
    double scale = 1;
    const Eigen::ArrayXf heads = model.is_dense()
                                     ? known_fits(d_next - radius, count)
                                     : head_energies(d_next - radius, count, scale);
    for (int bin = radius; bin < radius + d_stride; ++bin) {
        const std::int64_t start = d_origin + (d_next + bin - radius) * d_bin;
        const auto around = heads.segment(bin - radius, 2 * radius + 1);
        if (heads[bin] <= heads[bin - 1] || heads[bin] < heads[bin + 1] ||
            heads[bin] < around.maxCoeff() || start > last) {
            continue;
        }
        d_candidates.push_back(model.is_dense()
                                   ? candidate{ start, heads[bin], 0, 0, heads[bin] }
                                   : by_energy(start, scale * around.cast<double>()));
        if (!d_onset && d_candidates.back().energy > d_gate) {
            d_onset = start;
            d_due = start + std::min<std::int64_t>(model.length, 2 * model.head) +
                    model.known_span;
            d_is_confirmed = false;
        }
    }
    d_next += d_stride;
}

void burst_search::fit_candidates()
{
    if (d_model->is_dense()) {
        d_fitted = d_candidates.size();
        return;
    }
    std::vector<double> levels;
    levels.reserve(d_candidates.size());
    for (const candidate& one : d_candidates) {
        levels.push_back(one.noise);
    }
    const double usual = quantile(std::move(levels), 0.75);
    const auto unfitted = d_candidates.begin() + static_cast<std::ptrdiff_t>(d_fitted);
    for (auto one = unfitted; one != d_candidates.end(); ++one) {
        // A head that is partly zeros has fewer dimensions than it was given.
        one->energy *= one->noise < usual ? std::sqrt(one->noise / usual) : 1;
    }
    if (unfitted != d_candidates.end() && d_clock.is_due()) {
        d_clock.update(d_filter,
                       std::max_element(unfitted, d_candidates.end(), is_weaker)->start);
    }
    std::for_each(unfitted, d_candidates.end(), [&](candidate& one) { fit(one, usual); });
    d_fitted = d_candidates.size();
}

void burst_search::fit(candidate& tried, double noise)
{
    const burst_model& model = *d_model;
    const double slope = this->slope();
    const auto place = [&](int time) {
        return tried.start + time + std::llround(slope * time);
    };
    known_energies seen{ std::vector<double>(model.senders()), 0, tried.level };
    Eigen::ArrayXXf sums(model.window, model.senders());
    for (int to = 0; to < model.antennas; ++to) {
        sums.setZero();
        for (const sent_pulse& pulse : model.known) {
            kernels::scale_add(d_filtered.at(to, place(pulse.start)),
                               pulse.amplitude,
                               &sums(0, pulse.antenna),
                               model.window);
        }
        for (int from = 0; from < model.senders(); ++from) {
            seen.explained[from] += energy_of(&sums(0, from), model.window) /
                                    (model.known_energy[from] + 1e-300);
        }
    }
    // Zeros, in a dropout or before the stream, are no better a silence than its noise.
    const auto or_noise = [noise](double energy) {
        return energy < 1e-8 * noise ? noise : energy;
    };
    std::transform(
        seen.explained.begin(), seen.explained.end(), seen.explained.begin(), or_noise);
    const auto add_cells = [&](int first, int count) {
        for (int cell = 0; cell < count; ++cell) {
            double energy = 0;
            for (int to = 0; to < model.antennas; ++to) {
                energy += energy_of(d_filtered.at(to, place(first + model.cells[cell])),
                                    model.window);
            }
            seen.total += or_noise(energy);
        }
        seen.cells += count;
    };
    add_cells(0, model.known_cells);
    tried.fit = known_deviate(model, seen);
    if (tried.fit >= 0) {
        for (int k = 1; k <= silent_codewords(model); ++k) {
            add_cells(-k * model.codeword, model.codeword_cells);
        }
        tried.opening = known_deviate(model, seen);
    }
}

burst_search::grid burst_search::grid_through(const candidate& anchor,
                                              std::int64_t origin,
                                              double full_weight,
                                              std::int64_t last_vote) const
{
    // Streams begin with a burst far more often than inside one.
    constexpr double opening_weight = 2;
    const burst_model& model = *d_model;
    const std::int64_t step =
        std::llround((1 + slope()) * static_cast<double>(model.length));
    const std::int64_t first = d_candidates.front().start - model.period / 2;
    const std::int64_t last = d_candidates.back().start + model.period / 2;
    const auto before = static_cast<int>((origin - first) / model.length + 2);
    grid found{ {},
                Eigen::ArrayXd::Zero(before + (last - origin) / model.length + 3),
                &anchor };
    double opening = 0;
    int opened = 0;
    for (const int direction : { -1, 1 }) {
        int index = direction > 0 ? 0 : -1;
        for (std::int64_t at = anchor.start + index * step;
             at >= d_earliest - model.period / 2 && at <= last;
             at += direction * step, index += direction) {
            auto nearest =
                std::upper_bound(d_candidates.begin(),
                                 d_candidates.end(),
                                 at,
                                 [](std::int64_t sample, const candidate& one) {
                                     return sample < one.start;
                                 });
            if (nearest == d_candidates.end() ||
                (nearest != d_candidates.begin() &&
                 at - (nearest - 1)->start < nearest->start - at)) {
                --nearest;
            }
            if (std::abs(nearest->start - at) <= model.period / 2 + 1 &&
                at <= last_vote && before + index >= 0 &&
                before + index < found.votes.size()) {
                // The z of a weak burst is mostly noise, so it counts by its energy.
                const double weight = std::clamp(nearest->energy / full_weight, 0.0, 1.0);
                found.votes[before + index] = weight * nearest->fit;
                if (weight * (nearest->opening - nearest->fit) > opening) {
                    opening = weight * (nearest->opening - nearest->fit);
                    opened = before + index;
                }
                // Each burst has its strongest echoes elsewhere, so it moves the grid
                // little.
                at += nearest->energy > d_gate
                          ? (nearest->start - at) / std::min(std::abs(index) + 1, 4)
                          : 0;
                found.strongest = nearest->energy > found.strongest->energy
                                      ? &*nearest
                                      : found.strongest;
            }
            found.starts.push_back(at);
        }
    }
    found.votes[opened] += opening_weight * opening;
    std::sort(found.starts.begin(), found.starts.end());
    return found;
}

std::vector<burst_search::grid> burst_search::grids(std::int64_t last_vote) const
{
    // They are laid where the signal is strong, since noise puts its peaks anywhere.
    const candidate& strongest =
        *std::max_element(d_candidates.begin(), d_candidates.end(), is_weaker);
    const std::int64_t length = d_model->length + d_model->period / 2;
    const std::int64_t origin = std::max(
        std::min(strongest.start - length / 2, d_candidates.back().start - length),
        d_candidates.front().start);
    std::vector<grid> all;
    for (const candidate& anchor : d_candidates) {
        if (anchor.start >= origin && anchor.start <= origin + length) {
            all.push_back(grid_through(
                anchor, origin, std::min(strongest.energy, 4 * d_gate), last_vote));
        }
    }
    std::stable_sort(all.begin(), all.end(), [](const grid& a, const grid& b) {
        return a.votes.sum() > b.votes.sum();
    });
    return all;
}

std::vector<std::int64_t> burst_search::judge(std::int64_t onset, bool is_last)
{
    const burst_model& model = *d_model;
    fit_candidates();
    double spread = 0; // the variance of a vote on random data
    for (const candidate& one : d_candidates) {
        spread += one.fit * one.fit / static_cast<double>(d_candidates.size());
    }

    std::vector<grid> all = grids(INT64_MAX);
    // A grid must not win by a burst whose true start the samples just fail to show.
    if (const std::vector<std::int64_t>& starts = all.front().starts;
        starts.back() > d_candidates.back().start - model.known_span - model.period &&
        starts.size() > 1 &&
        all.front().strongest->start < starts.back() - model.length / 2) {
        all = grids(starts.back() - model.length / 2);
    }
    const grid& best = all.front();
    d_is_confirmed =
        d_is_confirmed ||
        burst_profile::measure(
            d_filter, best.strongest->start, slope(), model.known_cells, model.window)
            ->is_present(false_alarm_anywhere / model.head_cells()) ||
        burst_profile::measure(d_filter,
                               best.strongest->start,
                               slope(),
                               model.head_cells(),
                               model.period / 2)
            ->is_present(false_alarm_anywhere / model.head_cells());
    if (!d_is_confirmed) {
        return {};
    }

    const double bursts =
        std::max(static_cast<double>(d_candidates.back().start - onset) /
                     static_cast<double>(model.length),
                 1.0);
    const double step = (1 + slope()) * static_cast<double>(model.length);
    const auto distance = [&](const grid& one, std::int64_t start) {
        return std::abs(
            std::remainder(static_cast<double>(one.strongest->start - start), step));
    };
    // A lead scatters as two votes do, or less where it is steady from burst to burst.
    const auto lead_over = [&](const grid& rival) {
        const Eigen::ArrayXd leads = best.votes - rival.votes;
        const double lead = leads.sum();
        const double scatter =
            std::max(leads.square().sum() - lead * lead / std::floor(bursts), 0.0);
        const double variance =
            std::min(scatter + 2 * spread, 2 * spread * std::ceil(bursts));
        return lead / std::sqrt(std::max(variance, 2 * bursts));
    };
    const double threshold = threshold_for(false_preference);
    const grid* expected = nullptr;
    bool is_clear = true;
    for (const grid& rival : all) {
        if (d_expected && distance(rival, *d_expected) <= model.period / 2.0 + d_bin &&
            !expected) {
            expected = &rival;
        }
        is_clear =
            is_clear && (distance(rival, best.strongest->start) < 0.75 * model.period ||
                         lead_over(rival) > threshold);
    }
    d_leaders.resize(std::min<std::size_t>(all.size(), 8));
    std::transform(all.begin(),
                   all.begin() + static_cast<std::ptrdiff_t>(d_leaders.size()),
                   d_leaders.begin(),
                   [](const grid& one) { return one.starts.front(); });
    if (expected && !is_clear) {
        // Data can outdo a grid that fits, but only noise one that does not.
        const double noise = std::sqrt(2 * bursts);
        const bool fits = expected->votes.sum() > threshold * noise;
        const bool is_beaten =
            fits ? lead_over(*expected) > threshold
                 : best.votes.sum() - expected->votes.sum() >
                       noise * threshold_for(false_preference,
                                             static_cast<double>(all.size()));
        if (is_last ? !is_beaten : fits && expected == &best) {
            return expected->starts;
        }
    }
    // Of a burst that outlasts the search, all the samples may be data.
    const bool is_blind = model.length > look_ahead(model) / 2 &&
                          best.votes.sum() < threshold * std::sqrt(std::max(spread, 1.0));
    return is_clear || (is_last && !is_blind) ? best.starts : std::vector<std::int64_t>();
}

void burst_search::forget_silence()
{
    const burst_model& model = *d_model;
    const std::int64_t next = d_origin + d_next * d_bin;
    if (!d_onset) {
        // A burst that has faded may still be seen where a later one predicts it.
        d_earliest = std::max(d_earliest,
                              next - std::min<std::int64_t>(4 * model.length, 1 << 22) -
                                  model.period);
        const auto kept = std::find_if(
            d_candidates.begin(), d_candidates.end(), [&](const candidate& one) {
                return one.start >= std::max(next - model.head, d_earliest);
            });
        d_fitted -= std::min<std::size_t>(d_fitted, kept - d_candidates.begin());
        d_candidates.erase(d_candidates.begin(), kept);
    }
    const std::int64_t unfitted =
        d_fitted < d_candidates.size() ? d_candidates[d_fitted].start : next;
    d_filtered.release(unfitted - lead(model));
    d_bins.release(d_next - model.period / d_bin - 1);
}

} // namespace gr::uwbstc
