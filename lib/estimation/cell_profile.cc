// SPDX-License-Identifier: GPL-3.0-or-later
#include "estimation/cell_profile.h"

#include "dsp/peak.h"

#include <numeric>

namespace gr::uwbstc
{
namespace
{

//! Where `length` values have their largest sum, among the starts from `first` to `last`.
int fullest_stretch(const Eigen::ArrayXd& values, int length, int first, int last)
{
    int best = first;
    double sum = 0;
    double most = 0;
    for (int start = first + 1; start <= last; ++start) {
        sum += values[start + length - 1] - values[start - 1];
        if (sum > most) {
            most = sum;
            best = start;
        }
    }
    return best;
}

//! From the sums of the known pulses, with a column for each transmit antenna.
Eigen::ArrayXXd explained_by(const Eigen::ArrayXXf& sums, const std::vector<double>& sent)
{
    const auto senders = static_cast<int>(sent.size());
    Eigen::ArrayXXd explained = Eigen::ArrayXXd::Zero(sums.rows(), senders);
    for (int pair = 0; pair < sums.cols(); ++pair) {
        if (const double energy = sent[pair % senders]; energy > 0) {
            explained.col(pair % senders) +=
                sums.col(pair).cast<double>().square() / energy;
        }
    }
    return explained;
}

} // namespace

cell_profile::cell_profile(const matched_filter& filter,
                           std::int64_t start,
                           double slope,
                           int cells,
                           timing_reach reach)
    : d_model(&filter.model()),
      d_reach(reach),
      d_from(-reach.early - std::max(d_model->window, d_model->positions.back())),
      d_bin(std::max(d_model->window / 4, 1))
{
    const burst_model& model = *d_model;
    const int size = reach.late + std::max(model.extent, model.window) - d_from;
    std::vector<bool> is_jammed(cells / model.codeword_cells + 1);
    std::vector<Eigen::ArrayXd> binned =
        read_cells(filter, start, slope, cells, size, is_jammed);
    if (find_jammed(binned, is_jammed)) {
        binned = read_cells(filter, start, slope, cells, size, is_jammed);
    }
    d_explained = explained_by(d_sums, model.known_energy);
    test_energy(binned);
}

//! Returns each cell's energy in bins.
std::vector<Eigen::ArrayXd> cell_profile::read_cells(const matched_filter& filter,
                                                     std::int64_t start,
                                                     double slope,
                                                     int cells,
                                                     int size,
                                                     const std::vector<bool>& is_jammed)
{
    const burst_model& model = *d_model;
    d_cells = d_known_cells = 0;
    d_sent = 0;
    d_next_pulse = 0;
    d_indices.clear();
    d_known_energy = d_energy.setZero(size);
    d_training_sums = d_sums.setZero(size, model.antennas * model.senders());

    Eigen::ArrayXXf filtered(size, model.antennas);
    std::vector<Eigen::ArrayXd> binned;
    for (int index = 0; index < cells; ++index) {
        const std::int64_t at =
            start + model.cells[index] + std::llround(slope * model.cells[index]);
        if (at + model.period / 2 < 0 || at + model.window > filter.end() ||
            is_jammed[index / model.codeword_cells]) {
            continue;
        }
        d_indices.push_back(index);
        Eigen::ArrayXd& bins = binned.emplace_back(Eigen::ArrayXd::Zero(size / d_bin));
        for (int antenna = 0; antenna < model.antennas; ++antenna) {
            filter.apply(antenna, at + d_from, size, &filtered(0, antenna));
            for (int bin = 0; bin < bins.size(); ++bin) {
                bins[bin] += energy_of(&filtered(bin * d_bin, antenna), d_bin);
            }
        }
        add_cell(index, filtered);
    }
    return binned;
}

//! Marks the data codewords that are far louder than the others where they are quietest.
bool cell_profile::find_jammed(const std::vector<Eigen::ArrayXd>& cells,
                               std::vector<bool>& is_jammed) const
{
    constexpr double far_louder = 20;
    std::vector<double> floors(is_jammed.size());
    for (std::size_t i = 0; i < cells.size(); ++i) {
        floors[d_indices[i] / d_model->codeword_cells] += cells[i].minCoeff();
    }
    std::vector<double> sorted = floors;
    const auto usual =
        sorted.begin() + static_cast<std::ptrdiff_t>(3 * (sorted.size() - 1) / 4);
    std::nth_element(sorted.begin(), usual, sorted.end());
    for (std::size_t k = d_model->known_cells / d_model->codeword_cells;
         k < floors.size();
         ++k) {
        is_jammed[k] = *usual > 0 && floors[k] > far_louder * *usual;
    }
    return std::find(is_jammed.begin(), is_jammed.end(), true) != is_jammed.end();
}

void cell_profile::add_cell(int index, const Eigen::ArrayXXf& filtered)
{
    const burst_model& model = *d_model;
    for (int antenna = 0; antenna < model.antennas; ++antenna) {
        d_energy += filtered.col(antenna).cast<double>().square();
    }
    ++d_cells;
    if (index >= model.known_cells) {
        d_sent += model.cell_energy;
        return;
    }
    d_known_cells = d_cells;
    d_known_energy = d_energy;
    for (; d_next_pulse < model.known.size(); ++d_next_pulse) {
        const sent_pulse& pulse = model.known[d_next_pulse];
        const int offset = pulse.start - model.cells[index];
        if (offset > model.positions.back()) {
            break;
        }
        for (int antenna = 0; offset >= 0 && antenna < model.antennas; ++antenna) {
            kernels::scale_add(&filtered(offset, antenna),
                               pulse.amplitude,
                               &d_sums(0, antenna * model.senders() + pulse.antenna),
                               filtered.rows() - offset);
        }
        d_sent += offset >= 0 ? pulse.amplitude * pulse.amplitude : 0;
        if (static_cast<int>(d_next_pulse) + 1 == model.training_pulses) {
            d_training_sums = d_sums;
        }
    }
}

// Both fits tell the response's power at each delay. Each counts by the energy that was
// sent for one of its responses, which is the best combination where the signal is weak.
void cell_profile::estimate_power()
{
    const burst_model& model = *d_model;
    const double floor = d_noise * model.antennas;
    const double data_weight = model.cell_energy;
    Eigen::ArrayXd power =
        data_weight * (d_energy - d_known_energy - floor * (d_cells - d_known_cells));
    double weight = data_weight;
    for (int antenna = 0; antenna < model.senders(); ++antenna) {
        power += model.known_energy[antenna] * (d_explained.col(antenna) - floor);
        weight = std::max(weight, model.known_energy[antenna]);
    }
    d_powers = power / weight;
    const int last = -d_from + d_reach.late + std::max(model.extent - model.window, 0);
    d_window = fullest_stretch(power, model.window, -d_from - d_reach.early, last);

    // A response sets in at once, and dies away slowly.
    d_onset = -d_from - d_reach.early;
    double before = power.segment(d_onset - model.window, model.window).sum();
    double after = power.segment(d_onset, model.window).sum();
    double steepest = -INFINITY;
    for (int at = d_onset; at <= std::min(d_window, -d_from + d_reach.late); ++at) {
        const double rise = after / (std::max(before, 0.0) +
                                     floor * model.senders() * model.window + 1e-300);
        d_onset = rise > steepest ? at : d_onset;
        steepest = std::max(rise, steepest);
        before += power[at] - power[at - model.window];
        after +=
            (at + model.window < power.size() ? power[at + model.window] : 0) - power[at];
    }

    // Where the slots of a cell overlap, only the training's lone pulses show the
    // response.
    if (model.positions.size() > 1 && model.training_pulses > 0) {
        std::vector<double> sent(model.senders());
        for (int i = 0; i < model.training_pulses; ++i) {
            sent[model.known[i].antenna] += std::pow(model.known[i].amplitude, 2);
        }
        d_powers = explained_by(d_training_sums, sent) - floor;
        d_leak_gain = model.cell_energy / std::accumulate(sent.begin(), sent.end(), 0.0);
    }
}

void cell_profile::test_energy(const std::vector<Eigen::ArrayXd>& cells)
{
    const burst_model& model = *d_model;
    const auto size = static_cast<int>(d_energy.size());
    const int window_bins = model.window / d_bin;
    const int quiet_bins =
        std::max((std::min(size, model.period) - model.window) / 2 / d_bin, window_bins);
    const int quiet = quiet_bins * d_bin;
    const Eigen::ArrayXd bins =
        Eigen::ArrayXXd::Map(d_energy.data(), d_bin, size / d_bin).colwise().sum();
    d_quiet = d_bin * fullest_stretch(-bins, quiet_bins, 0, size / d_bin - quiet_bins);
    d_noise =
        d_energy.segment(d_quiet, quiet).mean() / std::max(d_cells, 1) / model.antennas;
    estimate_power();
    if (d_cells < 2) {
        return;
    }

    Eigen::ArrayXd inside(d_cells);
    Eigen::ArrayXd between(d_cells);
    // The window's edge may hold all its energy, so it is rounded either way.
    const int last = size / d_bin - window_bins;
    const int first = fullest_stretch(
        bins,
        window_bins,
        std::min(d_window / d_bin, last),
        std::min((d_window + model.window - 1) / d_bin + 1 - window_bins, last));
    for (int i = 0; i < d_cells; ++i) {
        inside[i] = cells[i].segment(first, window_bins).mean() / d_bin;
        between[i] = cells[i].segment(d_quiet / d_bin, quiet_bins).mean() / d_bin;
    }
    // One wild sample is no burst, so the strongest cell counts as the next strongest.
    if (d_cells >= 4 * model.codeword_cells) {
        std::nth_element(inside.begin(), inside.end() - 2, inside.end());
        inside[d_cells - 1] = inside[d_cells - 2];
    }
    d_level = inside.mean() * model.window;
    d_excess = (inside.mean() - between.mean()) * d_cells * model.window;

    // Interference scatters more than white noise, as if it had fewer dimensions. So do
    // the echoes of sparse data, but not from codeword to codeword.
    const int group = d_cells >= 4 * model.codeword_cells ? model.codeword_cells : 1;
    const Eigen::ArrayXd groups =
        Eigen::ArrayXXd::Map(between.data(), group, d_cells / group).colwise().mean();
    const double scatter = (groups / groups.mean() - 1).square().sum() /
                           static_cast<double>(groups.size() - 1);
    const double fewer =
        groups.mean() > 0 ? std::max(scatter * group * model.dimensions(quiet) / 2, 1.0)
                          : 1;
    const auto against = [&](double level, double divisor) {
        return deviate(
            { inside.mean(), d_cells * model.dimensions(model.window) / divisor },
            { level, d_cells * model.dimensions(quiet) / divisor });
    };
    // What tops even the loudest of them needs no such allowance.
    const double energy =
        std::max(against(groups.mean(), fewer), against(groups.maxCoeff(), 1));
    double known = model.has_repeats() ? fit() : 0;
    // A tone may suit the known pulses, but unlike echoes it is as strong between the
    // cells.
    if (known > 0 && fit_at(d_from + d_quiet) > threshold_for(false_alarm_in_place)) {
        const auto explained = [&](int from, int count) {
            return mean_square{ d_explained.middleRows(from, count).mean(),
                                model.senders() * model.dimensions(count) };
        };
        known = std::min(
            known, deviate(explained(d_window, model.window), explained(d_quiet, quiet)));
    }
    d_presence = std::hypot(std::max(energy, 0.0), std::max(known, 0.0));
}

bool cell_profile::is_present(double false_alarm) const
{
    // The window was the best of several, and the quiet stretch of about two. With known
    // pulses there are two statistics, and a z is then as good as either or both.
    const double windows = 1 + 1.0 * (d_reach.early + d_reach.late) / d_model->window;
    return d_presence >
           threshold_for(false_alarm, (d_model->has_repeats() ? 8 : 2) * windows);
}

double cell_profile::fit_at(int delay) const
{
    const int window = d_model->window;
    const int first = std::clamp<int>(delay - d_from, 0, d_energy.size() - window);
    known_energies seen{
        {}, d_known_energy.segment(first, window).sum(), d_level, d_known_cells
    };
    for (int antenna = 0; antenna < d_model->senders(); ++antenna) {
        seen.explained.push_back(d_explained.col(antenna).segment(first, window).sum());
    }
    return known_deviate(*d_model, seen);
}

double cell_profile::least_fit() const
{
    const double floor = d_noise * d_model->antennas * d_model->window;
    known_energies ideal{ {}, floor * d_known_cells, d_level, d_known_cells };
    for (const double sent : d_model->known_energy) {
        ideal.explained.push_back(floor + gain() * sent);
        ideal.total += gain() * sent;
    }
    return known_deviate(*d_model, ideal) / 2;
}

Eigen::ArrayXf cell_profile::sinr() const
{
    // A fraction of a sample's error in the timing acts like noise this far below a peak.
    constexpr double timing_noise = 1e-4;
    const burst_model& model = *d_model;
    const double peak = d_powers.maxCoeff();
    const double floor =
        d_noise * model.antennas + (timing_noise * d_leak_gain + 1e-9) * peak + 1e-300;
    const Eigen::ArrayXXf powers = (d_powers / floor).cast<float>();
    const Eigen::ArrayXf power = powers.rowwise().sum();
    const int first = -d_reach.early - d_from;
    const int shifts = d_reach.early + d_reach.late + 1;
    // The taper puts a short response at the first taps, with room for its echoes.
    Eigen::ArrayXXf each = Eigen::ArrayXXf::Zero(shifts, powers.cols());
    for (int antenna = 0; antenna < powers.cols(); ++antenna) {
        for (const int tap : model.taps) {
            kernels::scale_add(&powers(first + tap, antenna),
                               1 - 0.2F * tap / model.extent,
                               &each(0, antenna),
                               shifts);
        }
    }
    // A space-time code needs every antenna, so their mean is geometric.
    const Eigen::ArrayXf caught =
        (each.max(0).log1p().rowwise().mean().exp() - 1) * powers.cols();
    // What comes before its slot lands in the taps of another, where no detector expects
    // it. Noise seldom gives three times its mean.
    const auto chance = static_cast<float>(3 * d_noise * model.antennas / floor);
    Eigen::ArrayXf leaked = Eigen::ArrayXf::Zero(shifts);
    for (std::size_t i = 1; i < model.positions.size(); ++i) {
        // Not just at that very sample, where the echoes may happen to cancel.
        Eigen::ArrayXf highest = Eigen::ArrayXf::Zero(shifts);
        const int earliest = is_window() ? static_cast<int>(model.pulse.size()) / 2 : 1;
        for (int early = -1; early <= std::min(earliest, first - model.positions[i]);
             ++early) {
            highest = highest.max(
                power.segment(first - model.positions[i] - early, shifts) - chance);
        }
        leaked += highest;
    }
    // So do the echoes of the frame before.
    if (model.positions.size() > 1) {
        leaked +=
            std::max(power.segment(d_onset - model.window, model.window).mean(), 0.0F);
    }
    // Taps that fill most of a frame also meet what comes before the next.
    const float overlap = 2.0F * model.extent / model.period - 1;
    for (int early = 1;
         model.positions.size() > 1 && overlap > 0 && early <= model.window;
         ++early) {
        const float share = overlap * model.taps.size() / model.period;
        leaked += share * (power.segment(first - early, shifts) - chance).max(0);
    }
    return caught / (1 + static_cast<float>(d_leak_gain) * leaked);
}

bool cell_profile::is_clearly_better(int shift, int other) const
{
    const burst_model& model = *d_model;
    const double values = 1.0 * model.taps.size() * model.correlation * model.senders();
    const double chance =
        threshold_for(false_preference) * std::sqrt(4 * values / model.antennas);
    const Eigen::ArrayXf all = sinr();
    return all[d_reach.early + shift] > 2 * all[d_reach.early + other] + chance;
}

double cell_profile::best_shift(double spread) const
{
    // Half the SINR is a log-likelihood, if taps that lie closer than a pulse count as
    // one.
    const double scale =
        0.5 / (is_window() && d_model->taps.size() > 1 ? d_model->correlation : 1);
    int best = 0;
    const Eigen::ArrayXf all = sinr();
    double highest = -INFINITY;
    // Further off lie the echoes of the cell before, and the start of the next.
    const int last = std::min(
        { d_reach.late, window() + 2 * d_model->window, onset() + d_model->period / 2 });
    for (int shift = std::max(-d_reach.early, onset() - d_model->window / 2);
         shift <= last;
         ++shift) {
        const double likelihood = scale * all[d_reach.early + shift];
        if (likelihood > highest) {
            const double score = likelihood - std::log1p(std::pow(shift / spread, 2));
            best = score > highest ? shift : best;
            highest = std::max(score, highest);
        }
    }
    // A window loses nothing between the samples, but a finger does.
    if ((d_model->taps.size() > 1 && is_window()) || best == -d_reach.early ||
        best == d_reach.late) {
        return best;
    }
    const Eigen::ArrayXf around = all.segment(d_reach.early + best - 1, 3).sqrt();
    return best + std::clamp(parabolic_peak(around[0], around[1], around[2]).value_or(0),
                             -0.49,
                             0.49);
}

} // namespace gr::uwbstc
