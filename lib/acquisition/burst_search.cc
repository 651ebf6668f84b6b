// SPDX-License-Identifier: GPL-3.0-or-later
#include "acquisition/burst_search.h"

#include "kernels/vector_kernels.h"

#include <array>
#include <cmath>
#include <numeric>

namespace gr::uwbstc
{
namespace
{

//! Noise stays below this many standard deviations in all the places that are tried.
constexpr double clear_signal = 6;

} // namespace

burst_search::burst_search(const burst_shape& shape,
                           const sample_span& samples,
                           std::int64_t from)
    : d_shape(shape),
      d_samples(samples),
      d_from(from),
      d_bin(std::max(shape.window / 4, 1)),
      d_lead(bins_in(shape.head + 3 * shape.codeword) + 1)
{
    measure_windows();
    sum_heads();
    const auto highest = std::max_element(d_heads.begin() + d_lead, d_heads.end());
    const burst_profile strongest(shape,
                                  samples,
                                  start_of(static_cast<int>(highest - d_heads.begin())),
                                  -d_bin,
                                  d_bin);
    if (strongest.significance() < clear_signal) {
        return;
    }
    d_noise = strongest.noise();
    remove_floor();
    find_peaks();
    const double loud = std::min<double>(
        clear_signal * d_noise.deviation * std::sqrt(shape.cells.size()), *highest / 2);
    const auto first = std::find_if(
        d_peaks.begin(), d_peaks.end(), [&](int peak) { return d_heads[peak] > loud; });
    if (first != d_peaks.end()) {
        d_onset = start_of(*first);
    }
}

void burst_search::measure_windows()
{
    const int count = static_cast<int>((d_samples.end - d_from + d_bin - 1) / d_bin);
    const int width = bins_in(d_shape.window);
    d_bins = d_lead + count;
    d_windows.resize(d_bins + bins_in(d_shape.head) + width + 1);
    float* windows = &d_windows[d_lead];
    const int chunk = 4096 / d_bin + 1;
    std::vector<float> filtered(chunk * d_bin);
    for (int antenna = 0; antenna < d_shape.antennas; ++antenna) {
        for (int first = 0; first < count; first += chunk) {
            d_shape.filter(d_samples,
                           antenna,
                           start_of(d_lead + first),
                           chunk * d_bin,
                           filtered.data());
            for (int i = 0; i < std::min(chunk, count - first); ++i) {
                const float* part = &filtered[i * d_bin];
                windows[first + i] += kernels::dot(part, part, d_bin);
            }
        }
    }
    for (int i = 0; i < count; ++i) {
        windows[i] = std::accumulate(windows + i, windows + i + width, 0.0F);
    }
}

void burst_search::sum_heads()
{
    constexpr int chunk = 4096; // stays in the cache
    d_heads.resize(d_bins);
    for (int first = 0; first < d_bins; first += chunk) {
        for (const int cell : d_shape.cells) {
            kernels::scale_add(&d_windows[first + bins_in(cell)],
                               1,
                               &d_heads[first],
                               std::min(chunk, d_bins - first));
        }
    }
}

void burst_search::remove_floor()
{
    const auto floor = static_cast<float>(d_noise.mean * bins_in(d_shape.window) * d_bin /
                                          d_shape.window);
    // The cells from `first` up to `end` of a head lie within the samples.
    auto first = d_shape.cells.end();
    auto end = d_shape.cells.end();
    const auto reaches = [this](int bin, auto cell, int limit) {
        return cell != d_shape.cells.begin() && bin + bins_in(*(cell - 1)) >= limit;
    };
    for (int bin = 0; bin < d_bins; ++bin) {
        while (reaches(bin, first, d_lead)) {
            --first;
        }
        while (reaches(bin, end, d_bins)) {
            --end;
        }
        d_windows[bin] -= bin < d_lead ? 0 : floor;
        d_heads[bin] -= floor * static_cast<float>(end - first);
    }
}

void burst_search::find_peaks()
{
    const int radius = std::max(d_shape.period / 2 / d_bin, 1);
    const auto heads = d_heads.begin();
    for (int bin = d_lead - bins_in(d_shape.codeword); bin < d_bins; ++bin) {
        const auto around = heads + std::max(bin - radius, 0);
        const auto beyond = heads + std::min(bin + radius + 1, d_bins);
        if (d_heads[bin] > std::max(d_heads[bin - 1], 0.0F) &&
            std::max_element(around, beyond) == heads + bin) {
            d_peaks.push_back(bin);
            bin += radius;
        }
    }
}

double burst_search::fit_at(int peak) const
{
    const training_fit fit(d_shape, d_samples, start_of(peak), d_noise);
    const double foreseen = d_heads[peak] * d_shape.training_share;
    // Training that is missing, or has hardly any data behind it, counts against a start.
    const double energy = std::max(fit.total, foreseen);
    return (std::min({ fit.contrast, energy, 4 * foreseen }) - energy / 2) /
           std::hypot(energy, 3 * fit.deviation);
}

double burst_search::explained_by_codewords(int peak) const
{
    double sum = 0;
    std::vector<float> energies(d_shape.codeword_cells);
    for (auto cell = d_shape.cells.begin(); cell != d_shape.cells.end();) {
        for (float& energy : energies) {
            energy = d_windows[peak + bins_in(*cell++)];
        }
        float best = -INFINITY;
        for (const std::vector<int>& pattern : d_shape.patterns) {
            float energy = 0;
            for (const int place : pattern) {
                energy += energies[place];
            }
            best = std::max(best, energy);
        }
        sum += best;
    }
    return sum;
}

// A start that is off by part of a codeword can fit half of the reference, which is only
// one codeword. But it cuts all the others into pieces that the code does not have.
std::vector<double> burst_search::leads_in_codewords() const
{
    const int count = static_cast<int>(d_peaks.size());
    std::vector<double> leads(count);
    if (d_shape.patterns.empty()) {
        return leads;
    }
    std::vector<double> explained(count);
    for (int i = 0; i < count; ++i) {
        explained[i] = explained_by_codewords(d_peaks[i]);
    }
    const int near = bins_in(d_shape.codeword - d_shape.period / 2);
    const double doubt = 3 * d_noise.deviation * std::sqrt(d_shape.cells.size());
    for (int i = 0, first = 0; i < count; ++i) {
        while (d_peaks[first] < d_peaks[i] - near) {
            ++first;
        }
        double rival = -INFINITY;
        for (int j = first; j < count && d_peaks[j] <= d_peaks[i] + near; ++j) {
            rival = j == i ? rival : std::max(rival, explained[j]);
        }
        // A far greater rival has caught the end of a burst beside a fade or a silence.
        if (std::isfinite(rival) && explained[i] > rival / 2) {
            leads[i] = (explained[i] - rival) / std::hypot(d_heads[d_peaks[i]], doubt);
        }
    }
    return leads;
}

double burst_search::silence_before(int peak) const
{
    const auto cells = static_cast<double>(d_shape.cells.size());
    const double head_before = std::max(d_heads[peak - bins_in(d_shape.head)], 0.0F);
    // Off the grid of the codewords, the length of one may hold no pulse.
    std::array<double, 2> before{};
    for (int cell = 0; cell < d_shape.codeword_cells; ++cell) {
        const int bin = peak + bins_in(d_shape.cells[cell]);
        before[0] += d_windows[bin - bins_in(d_shape.codeword)];
        before[1] += d_windows[bin - 2 * bins_in(d_shape.codeword)];
    }
    const double codeword_before = std::max(before[0], before[1]);
    const double codeword =
        std::hypot(d_heads[peak] * d_shape.codeword_cells / cells,
                   3 * d_noise.deviation * std::sqrt(d_shape.codeword_cells));
    return (d_heads[peak] - head_before) /
               (d_heads[peak] + head_before + 3 * d_noise.deviation * std::sqrt(cells)) -
           std::clamp(codeword_before / codeword, 0.0, 1.0);
}

std::int64_t burst_search::best_start(int reach,
                                      std::optional<std::int64_t> old_grid) const
{
    constexpr int most_bursts = 10;
    const int count = static_cast<int>(d_peaks.size());
    // Against a wrong start a lead is about a quarter of a fit, with far less noise.
    constexpr double lead_weight = 4;
    const std::vector<double> leads = leads_in_codewords();
    std::vector<double> fits(count);
    std::vector<int> following(count, count);
    for (int i = 0; i < count; ++i) {
        fits[i] = fit_at(d_peaks[i]);
        const std::int64_t end = start_of(d_peaks[i]) + d_shape.length;
        const auto next =
            std::partition_point(d_peaks.begin(), d_peaks.end(), [&](int peak) {
                return start_of(peak) < end - reach - d_shape.window;
            });
        if (next > d_peaks.begin() + i && next != d_peaks.end() &&
            start_of(*next) <= end + reach + d_shape.window) {
            following[i] = static_cast<int>(next - d_peaks.begin());
        }
    }

    const std::int64_t onset = d_onset.value_or(0);
    std::int64_t best = onset;
    double highest = -INFINITY;
    for (int i = 0; i < count; ++i) {
        const std::int64_t start = start_of(d_peaks[i]);
        if (start < onset - d_shape.period ||
            start > onset + d_shape.head + d_shape.length) {
            continue;
        }
        double score = silence_before(d_peaks[i]);
        if (old_grid && std::abs(std::remainder(start - *old_grid, d_shape.length)) <=
                            reach + d_shape.window / 2.0) {
            score += 1;
        }
        double lead = 0;
        for (int burst = 0, at = i; burst < most_bursts && at < count; ++burst) {
            score += fits[at];
            lead += leads[at];
            at = following[at];
        }
        // Leads only rule out: among starts whole codewords apart, they differ by chance.
        score += lead_weight * std::min(lead, 0.0);
        if (score > highest) {
            highest = score;
            best = start;
        }
    }
    return best;
}

} // namespace gr::uwbstc
