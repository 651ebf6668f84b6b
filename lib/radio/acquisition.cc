// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio/acquisition.h"

#include <gnuradio/math.h>

namespace gr::uwbstc
{
namespace
{

// In cycles per sample. Beyond it, much of the signal lies outside the receiver's band.
constexpr double widest_carrier_offset = 0.2;
// Among the slot timings that hold all echoes, this slight preference for the middle of
// the slot leaves room for drift on both sides.
constexpr float slot_edge_weight = 0.95F;

Eigen::Map<const Eigen::ArrayXcf>
samples_at(const channel_probe& probe, int antenna, int offset, int count)
{
    return { probe.history->at(antenna, probe.origin[antenna] + offset), count };
}

//! Moves each antenna's origin to the slot that holds the most of the signature's energy,
//! and returns that energy.
float align_slots(channel_probe& probe, const marker_plan& plan)
{
    const int reach = plan.period();
    const pulse_responses wide = probe.measure(plan.signature(), reach);
    const Eigen::ArrayXf weights =
        1 -
        (1 - slot_edge_weight) * Eigen::ArrayXf::LinSpaced(plan.slot(), -1, 1).square();
    float total = 0.0F;
    for (int antenna = 0; antenna < probe.history->antennas(); ++antenna) {
        const Eigen::ArrayXf power =
            wide.middleCols(2 * antenna, 2).rowwise().squaredNorm();
        Eigen::ArrayXf energies(2 * reach + 1);
        for (int shift = 0; shift < energies.size(); ++shift) {
            energies[shift] = (power.segment(shift, plan.slot()) * weights).sum();
        }
        int best = 0;
        total += energies.maxCoeff(&best);
        probe.origin[antenna] += best - reach;
    }
    return total;
}

//! The beacon leaves whole turns per period open: tries each on the signature.
channel_probe resolve_frequency_and_timing(const channel_probe& coarse,
                                           const marker_plan& plan)
{
    const int turns =
        static_cast<int>(std::lround(widest_carrier_offset * plan.period()));
    channel_probe best = coarse;
    float most = 0.0F;
    for (int turn = -turns; turn <= turns; ++turn) {
        channel_probe trial = coarse;
        trial.frequency += 2 * GR_M_PI * turn / plan.period();
        const float energy = align_slots(trial, plan);
        if (energy > most) {
            most = energy;
            best = trial;
        }
    }
    return best;
}

packet_header::bytes read_header(const channel_probe& probe, const marker_plan& plan)
{
    const pulse_responses responses = probe.measure(plan.preamble());
    packet_header::bytes packed{};
    const markers places = plan.header(packed); // No bit is set, so all are positive.
    const auto match = [&](int k) {
        return overlap(probe.measure(&places[k], 1), responses);
    };
    std::complex<double> previous = match(0);
    for (int bit = 0; bit < 8 * packet_header::size; ++bit) {
        const std::complex<double> current = match(bit + 1);
        if ((current * std::conj(previous)).real() < 0) {
            packed[bit / 8] |= 0x80 >> bit % 8;
        }
        previous = current;
    }
    return packed;
}

//! What two successive markers do not share is noise, even if the channel drifts.
double noise_power(const channel_probe& probe, const markers& section)
{
    double sum = 0.0;
    pulse_responses previous = probe.measure(section.data(), 1);
    for (std::size_t k = 1; k < section.size(); ++k) {
        pulse_responses current = probe.measure(&section[k], 1);
        sum += (current - previous).cwiseAbs2().mean();
        previous.swap(current);
    }
    return sum / (2.0 * (section.size() - 1));
}

} // namespace

int acquisition_margin(const marker_plan& plan) { return 2 * plan.period(); }

std::optional<acquisition>
acquire(const marker_plan& plan, const sample_history& history, const beacon_hit& hit)
{
    channel_probe probe{
        &history, plan.slot(), { hit.start, hit.start }, {}, hit.frequency
    };
    // Markers have both signs, so unlike the payload they have no line at DC.
    for (int antenna = 0; antenna < history.antennas(); ++antenna) {
        probe.dc[antenna] = samples_at(probe, antenna, 0, plan.opening_samples()).mean();
    }
    for (const int group : { 4, 16, 32 }) {
        probe.refine_frequency(plan.beacon(), group);
    }
    probe = resolve_frequency_and_timing(probe, plan);

    const packet_header::bytes packed = read_header(probe, plan);
    const std::optional<packet_header> header = packet_header::parse(packed);
    if (!header) {
        return std::nullopt;
    }
    markers known = plan.header(packed);
    known.insert(known.begin(), plan.preamble().begin(), plan.preamble().end());
    probe.refine_frequency(known, static_cast<int>(known.size()) / 2);
    return acquisition{
        *header, probe, probe.measure(known), noise_power(probe, plan.beacon())
    };
}

} // namespace gr::uwbstc
