// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio/acquisition.h"

#include "radio/phasors.h"

#include <gnuradio/math.h>

namespace gr::uwbstc
{
namespace
{

// Among the slot timings that hold all echoes, this slight preference for the middle of
// the slot leaves room for drift on both sides.
constexpr float slot_edge_weight = 0.95F;
// How much more energy the average of a true beacon keeps than that of noise would.
constexpr float least_beacon_gain = 2.0F;
// Markers over which the phase holds even with a poor oscillator.
constexpr int coherent_markers = 16;

//! The detector compares neighbours alone. A true beacon also adds up as a whole.
bool is_coherent(const channel_probe& probe, const markers& beacon)
{
    float incoherent = 0.0F;
    for (const marker& each : beacon) {
        incoherent += each.sign[0] * each.sign[0] * probe.energy(each);
    }
    // The timing is still rough, so take in twice the samples.
    const pulse_responses mean = probe.measure(beacon, probe.slot / 2);
    const auto count = static_cast<float>(beacon.size());
    return mean.squaredNorm() * count * count / static_cast<float>(mean.rows()) >
           least_beacon_gain * incoherent / static_cast<float>(probe.slot);
}

//! Moves each antenna's origin to the slot that holds the most of `powers`, which has a
//! margin on both sides, and returns that energy.
float align_slots(channel_probe& probe, const Eigen::MatrixXf& powers)
{
    const auto reach = static_cast<int>(powers.rows() - probe.slot) / 2;
    const Eigen::ArrayXf weights =
        1 -
        (1 - slot_edge_weight) * Eigen::ArrayXf::LinSpaced(probe.slot, -1, 1).square();
    float total = 0.0F;
    for (int antenna = 0; antenna < probe.history->antennas(); ++antenna) {
        const Eigen::ArrayXf power =
            powers.middleCols(probe.pulses * antenna, probe.pulses).rowwise().sum();
        Eigen::ArrayXf energies(2 * reach + 1);
        for (int shift = 0; shift < energies.size(); ++shift) {
            energies[shift] = (power.segment(shift, probe.slot) * weights).sum();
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
    const markers signature = coarse.weighted(plan.signature());
    channel_probe best = coarse;
    float most = 0.0F;
    for (int turn = 0; turn < plan.period(); ++turn) {
        channel_probe trial = coarse;
        trial.frequency = std::remainder(
            coarse.frequency + 2 * GR_M_PI * turn / plan.period(), 2 * GR_M_PI);
        const float energy =
            align_slots(trial, trial.measure(signature, plan.period()).cwiseAbs2());
        if (energy > most) {
            most = energy;
            best = trial;
        }
    }
    return best;
}

//! How surely the sign changes between successive markers, which must all be positive.
std::vector<float>
sign_changes(const channel_probe& probe, const marker_plan& plan, const markers& places)
{
    const pulse_responses responses = probe.measure(probe.weighted(plan.preamble()));
    std::vector<float> soft;
    by_pulse<std::complex<float>> previous;
    float previous_energy = 0.0F;
    for (const marker& place : places) {
        const pulse_responses heard = probe.measure(&place, 1);
        const auto current = overlaps_by_sender(heard, responses, probe.pulses);
        if (&place != places.data()) {
            // The energy is mostly noise whenever a bit is unreliable.
            soft.push_back(-overlap(current, previous).real() /
                           std::max(heard.squaredNorm(), previous_energy));
        }
        previous = current;
        previous_energy = heard.squaredNorm();
    }
    return soft;
}

//! What two successive markers do not share is noise, even if the channel drifts. A
//! column for each step from one to the next.
Eigen::MatrixXcf marker_steps(const channel_probe& probe, const markers& section)
{
    pulse_responses previous = probe.measure(section.data(), 1);
    Eigen::MatrixXcf steps(previous.size(), static_cast<int>(section.size()) - 1);
    for (int k = 0; k < steps.cols(); ++k) {
        pulse_responses current = probe.measure(&section[k + 1], 1);
        Eigen::MatrixXcf::Map(&steps(0, k), current.rows(), current.cols()) =
            current - previous;
        previous.swap(current);
    }
    return steps;
}

/*!
 * The noise in the beacon's steps, without what follows its signs: the echoes of the
 * markers on either side, the sender's leak, and the error of the DC. On a strong link,
 * those outweigh it.
 */
double random_noise_power(const channel_probe& probe,
                          const markers& beacon,
                          const Eigen::MatrixXcf& steps)
{
    // The last marker has no neighbour at the usual distance.
    const auto count = static_cast<int>(steps.cols());
    const Eigen::ArrayXcf carrier = probe.carrier_at(beacon.data(), count);
    Eigen::MatrixXcf patterns(count, 4);
    for (int k = 0; k < count; ++k) {
        const float sign = beacon[k].sign[0];
        patterns(k, 0) = k > 0 ? sign * beacon[k - 1].sign[0] : 0.0F;
        patterns(k, 1) = sign * beacon[k + 1].sign[0];
        patterns(k, 2) = sign;
        patterns(k, 3) = sign * carrier[k]; // conjugated, as it multiplies the steps
    }
    const int used = count - 1;
    // In double, since Eigen 3.4 reads a complex float factor as a misaligned double.
    using complex = std::complex<double>;
    Eigen::MatrixXcd basis =
        (patterns.bottomRows(used) - patterns.topRows(used)).cast<complex>();
    Eigen::MatrixXcd rest = steps.leftCols(used).cast<complex>();
    double freedom = 2.0 * used;
    for (int index = 0; index < basis.cols(); ++index) {
        // Without a carrier offset, DC and leak are one.
        if (basis.col(index).squaredNorm() < 1e-4) {
            continue;
        }
        const Eigen::VectorXcd unit = basis.col(index).normalized();
        for (int later = index + 1; later < basis.cols(); ++later) {
            basis.col(later) -= unit * unit.dot(basis.col(later));
        }
        const Eigen::VectorXcd along = rest * unit;
        rest.noalias() -= along * unit.adjoint();
        // Successive steps share a marker's noise.
        freedom -= 2 - 2 * unit.tail(used - 1).dot(unit.head(used - 1)).real();
    }
    return rest.cwiseAbs2().mean() * static_cast<double>(used) / freedom;
}

std::vector<pulse_responses>
measure_groups(const channel_probe& probe, const markers& section, int margin)
{
    std::vector<pulse_responses> groups;
    for (std::size_t k = 0; k + coherent_markers <= section.size();
         k += coherent_markers) {
        groups.push_back(probe.measure(&section[k], coherent_markers, margin));
    }
    return groups;
}

//! The mean of groups whose phases wander, each transmit antenna's in its own way.
pulse_responses aligned_mean(const std::vector<pulse_responses>& groups, int senders)
{
    pulse_responses sum = groups.front();
    for (std::size_t index = 1; index < groups.size(); ++index) {
        const auto gained = overlaps_by_sender(groups[index], sum, senders);
        for (int pair = 0; pair < sum.cols(); ++pair) {
            sum.col(pair) *= direction(gained[pair % senders]);
        }
        sum += groups[index];
    }
    return sum / static_cast<float>(groups.size());
}

//! The variance of the phase's steps from group to group, less what noise explains.
double phase_step_variance(const std::vector<pulse_responses>& groups,
                           const channel_survey& channel,
                           int senders)
{
    double squares = 0.0;
    double weights = 0.0;
    for (std::size_t index = 1; index < groups.size(); ++index) {
        const std::complex<double> step =
            overlap(overlaps_by_sender(groups[index], channel.responses, senders),
                    overlaps_by_sender(groups[index - 1], channel.responses, senders));
        squares += std::abs(step) * std::arg(step) * std::arg(step);
        weights += std::abs(step);
    }
    const double excess = squares / weights - channel.noise_power / coherent_markers /
                                                  channel.responses.squaredNorm();
    return excess > 0 ? excess : 0.0;
}

} // namespace

int acquisition_margin(const marker_plan& plan) { return 2 * plan.period(); }

std::optional<channel_probe>
lock_on(const marker_plan& plan, const sample_history& history, const beacon_hit& hit)
{
    channel_probe probe{
        &history, plan.slot(), plan.pulses(), { hit.start, hit.start }, hit.frequency
    };
    // Markers have both signs, so unlike the payload they have no line at DC.
    for (int antenna = 0; antenna < history.antennas(); ++antenna) {
        probe.dc[antenna] =
            samples_of(history, antenna, hit.start, plan.opening_samples(false)).mean();
    }
    const markers beacon = probe.weighted(plan.beacon());
    for (const int group : { 4, coherent_markers }) {
        probe.refine_frequency(beacon, group);
    }
    if (!is_coherent(probe, beacon)) {
        return std::nullopt;
    }
    return resolve_frequency_and_timing(probe, plan);
}

std::optional<packet_header> read_plain_header(const channel_probe& probe,
                                               const marker_plan& plan)
{
    const std::vector<std::uint8_t> zeros(packet_header::plain_size);
    return packet_header::from_plain(sign_changes(probe, plan, plan.plain_header(zeros)));
}

std::optional<packet_header> read_coded_header(const channel_probe& probe,
                                               const marker_plan& plan)
{
    const std::vector<std::uint8_t> zeros(packet_header::coded_size);
    return packet_header::from_coded(sign_changes(probe, plan, plan.coded_header(zeros)));
}

channel_survey survey(channel_probe& probe, const marker_plan& plan, const markers& known)
{
    const markers trusted = probe.weighted(known);
    for (const int group : { coherent_markers, 4 * coherent_markers }) {
        probe.refine_frequency(trusted,
                               std::min(group, static_cast<int>(known.size()) / 2));
    }
    // The signature alone is too short to show weak echoes.
    align_slots(
        probe,
        aligned_mean(measure_groups(probe, trusted, plan.slot() / 2), plan.pulses())
            .cwiseAbs2());

    const std::vector<pulse_responses> groups = measure_groups(probe, trusted, 0);
    const Eigen::MatrixXcf steps = marker_steps(probe, plan.beacon());
    channel_survey channel{ aligned_mean(groups, plan.pulses()),
                            steps.cwiseAbs2().mean() / 2.0,
                            random_noise_power(probe, plan.beacon(), steps) };
    channel.averaged = static_cast<int>(groups.size()) * coherent_markers;
    // Averaging over a group hides a third of a random walk's step.
    channel.phase_noise = 1.5 * phase_step_variance(groups, channel, plan.pulses()) /
                          (coherent_markers * plan.period());
    return channel;
}

} // namespace gr::uwbstc
