// SPDX-License-Identifier: GPL-3.0-or-later
#include "detection/equaliser.h"

#include "codes/preamble.h"
#include "estimation/delay_fit.h"
#include "estimation/finger_bank.h"
#include "estimation/timing_statistic.h"
#include "support/checks.h"

#include <gnuradio/uwbstc/limits.h>

namespace gr::uwbstc
{
namespace
{

constexpr int most_repeats = 6;

timeline checked_timeline(const front_end& front, const detector_choice& choice)
{
    const code_base& code = front.code();
    if (code.overlay_slots() > 0) {
        refuse("overlaid training is only for the paper's receiver: use receiver 'ml' "
               "and csi 'pilot', or send the training ahead");
    }
    const int slots = code.antennas() * code.slots();
    const int fingers = front.placed_fingers() * code.positions();
    if (std::max(slots, fingers) > limits::equalised_slots) {
        refuse("{} has {} {}, but the equaliser's limit is {}: use fewer positions",
               code.description(),
               std::max(slots, fingers),
               slots > fingers ? "slots over its antennas" : "fingers over its positions",
               limits::equalised_slots);
    }
    const std::int64_t entries = std::int64_t{ code.antennas() } * code.positions() *
                                 front.antennas() *
                                 frame_response_length(timeline(front));
    if (fingers > 0 && entries > limits::channel_samples) {
        refuse("the channel matrix has {} entries, but the limit is {}: use fewer "
               "positions or antennas, or a shorter window",
               entries,
               limits::channel_samples);
    }
    if (choice.receiver == "notched" && front.reference(0).size() > 1) {
        refuse("receiver 'notched' needs a Rake that keeps its samples: set "
               "finger_spacing, rake 'selective' or fingers = 0");
    }
    return timeline(front);
}

//! About twice as many codewords, from a series that ends with all.
int next_stage(int decided, int all)
{
    int next = all;
    while (next > std::max(3 * decided, 1)) {
        next = (next + 1) / 2;
    }
    return next;
}

} // namespace

equaliser::equaliser(const front_end& front, int burst, const detector_choice& choice)
    : detector(front, burst),
      d_line(checked_timeline(front, choice)),
      d_choice(choice),
      d_uses_decisions(!choice.needs_channel() && choice.csi != "pilot"),
      d_most_slope(1e-6 * (choice.clock_ppm > 0 ? choice.clock_ppm : least_clock_ppm)),
      d_canceller(d_line, choice.preamble),
      d_learner(d_line, choice.preamble),
      d_reader(std::max(d_most_slope, 1e-6 * least_clock_ppm)),
      d_heard(front.antennas())
{
    require_framing("this receiver learns the channel and cancels echoes burst by burst, "
                    "but the stream has no bursts");
    if (choice.receiver == "notched") {
        // Long enough for a narrow notch, and short enough for a tone that wanders.
        const int segment = std::max(256, 4 * static_cast<int>(d_line.shape().size()));
        d_notch = std::make_unique<tone_notch>(front.is_whole() ? segment : front.taps(),
                                               d_line.shape());
    }
    constexpr double most_blind = 0.1;
    if (const double blind = choice.needs_channel() ? 0 : d_learner.blind_share();
        blind > most_blind) {
        refuse(
            "the known codewords of a burst cannot estimate {:.0f}% of the responses in "
            "a window of {}, and the limit is {:.0f}%: preamble is {}, and must be "
            "longer, about three windows for each transmit antenna",
            100 * blind,
            front.timing().waveform().duration_of(front.taps()),
            100 * most_blind,
            choice.preamble);
    }
}

double equaliser::clock_offset() const
{
    return d_is_drifting ? -1e6 * d_delay[1] / (1 + d_delay[1]) : NAN;
}

const float* equaliser::compensated(const burst_view& input) const
{
    if (d_observed.empty()) {
        return input.observations;
    }
    d_compensated.resize(d_heard[0].size() / d_line.span() * d_front.size());
    for (int to = 0; to < d_front.antennas(); ++to) {
        d_line.scatter(d_heard[to], to, d_compensated.data());
    }
    return d_compensated.data();
}

void equaliser::undo_delay(int count)
{
    if (d_observed.empty()) {
        d_observed = d_heard;
    }
    for (std::size_t to = 0; to < d_heard.size(); ++to) {
        const Eigen::VectorXf& observed = d_observed[to];
        const auto fetch = [&](std::int64_t from, int length, float* out) {
            const std::int64_t first = std::clamp<std::int64_t>(from, 0, observed.size());
            const std::int64_t end =
                std::clamp<std::int64_t>(from + length, first, observed.size());
            std::fill_n(out, length, 0.0F);
            std::copy(observed.data() + first,
                      observed.data() + end,
                      out + (end > first ? first - from : 0));
        };
        if (d_delay.isZero(0)) {
            d_heard[to] = observed;
        } else {
            d_reader.read(fetch, d_delay[0], d_delay[1], 0, count, d_heard[to].data());
        }
    }
}

Eigen::VectorXf equaliser::signal_at(int antenna, int codewords) const
{
    Eigen::VectorXf signal = Eigen::VectorXf::Zero(codewords * d_line.span());
    add_responses(d_line.pulses(d_canceller.amplitudes(), codewords),
                  d_belief.responses[antenna],
                  d_line.row(),
                  1,
                  signal);
    return signal;
}

double equaliser::known_fit(int codewords)
{
    if (!d_choice.needs_channel()) {
        d_belief = d_learner.learn(d_heard, d_canceller.amplitudes(), codewords);
        d_learner.restart();
    }
    double fit = 0;
    for (int to = 0; to < d_front.antennas(); ++to) {
        // The samples' own fit would favour the slopes at which interpolation keeps most
        // noise.
        fit += d_choice.needs_channel()
                   ? signal_at(to, codewords)
                         .dot(d_heard[to].head(codewords * d_line.span()))
                   : d_belief.responses[to].squaredNorm();
    }
    return fit;
}

void equaliser::search_slope()
{
    constexpr double step = 0.5;      // samples over the known codewords
    constexpr double most_steps = 32; // the work grows with their square
    const double per_codeword = d_most_slope * d_line.span() / step;
    const int codewords = static_cast<int>(
        std::min<double>(d_canceller.known_codewords(), most_steps / per_codeword));
    const auto steps = static_cast<int>(codewords * per_codeword);
    if (steps < 1 || codewords < 2) {
        return;
    }
    const int count = codewords * d_line.span();
    double most = 0;
    double best = 0;
    for (int tried = -steps; tried <= steps; ++tried) {
        d_delay = { 0, d_most_slope * tried / steps };
        undo_delay(count);
        const double explained = known_fit(codewords);
        best = explained > most ? d_delay[1] : best;
        most = std::max(explained, most);
    }
    d_delay = { 0, best };
    d_notch ? notch(false) : undo_delay(static_cast<int>(d_heard[0].size()));
}

double equaliser::follow_clock(int codewords)
{
    const int count = codewords * d_line.span();
    const std::vector<sent_pulse> pulses =
        d_line.pulses(d_canceller.amplitudes(), codewords);
    delay_fit fit;
    for (int to = 0; to < d_front.antennas(); ++to) {
        if (d_front.placed_fingers() >
            0) { // they leave most of the signal in the residual
            fit.add(d_heard[to].head(count) - signal_at(to, codewords),
                    count,
                    pulses,
                    d_belief.responses[to]);
        } else {
            fit.add(d_canceller.residuals()[to], count, pulses, d_belief.responses[to]);
        }
    }
    d_is_drifting =
        d_is_drifting || fit.is_significant(d_belief.noise_variance, false_diagnosis);
    if (!d_is_drifting) {
        return 0;
    }
    // A start is known to about a sample, and the slope is uniform within its range.
    Eigen::Vector2d line =
        fit.line(d_delay, { 1, d_most_slope / std::sqrt(3.0) }, d_belief.noise_variance);
    const double bounded = std::clamp(line[1], -1.25 * d_most_slope, 1.25 * d_most_slope);
    line = { std::clamp(line[0] + (line[1] - bounded) * count / 2, -8.0, 8.0), bounded };
    const Eigen::Vector2d step = line - d_delay;
    const auto most_until = [&](Eigen::Index end) {
        return std::max(std::abs(step[0]),
                        std::abs(step[0] + step[1] * static_cast<double>(end)));
    };
    constexpr double harmless = 0.05; // samples
    if (most_until(d_heard[0].size()) < harmless) {
        return 0;
    }
    d_delay = line;
    return most_until(count);
}

void equaliser::notch(bool has_model)
{
    const Eigen::Index size = d_heard[0].size();
    const Eigen::Index windows = (size + d_notch->taps() - 1) / d_notch->taps();
    const auto antennas = static_cast<Eigen::Index>(d_heard.size());
    Eigen::MatrixXf models = Eigen::MatrixXf::Zero(size, antennas);
    for (int to = 0; has_model && to < antennas; ++to) {
        models.col(to) = signal_at(to, static_cast<int>(size / d_line.span()));
    }
    undo_delay(static_cast<int>(size));
    Eigen::MatrixXf left = Eigen::MatrixXf::Zero(windows * d_notch->taps(), antennas);
    for (int to = 0; to < antennas; ++to) {
        left.col(to).head(size) = d_heard[to] - models.col(to);
    }
    d_notch->apply(left.data(), windows * antennas);
    for (int to = 0; to < antennas; ++to) {
        d_heard[to] = models.col(to) + left.col(to).head(size);
    }
}

void equaliser::start_burst(const burst_view& input, int codewords)
{
    d_observed.clear();
    for (int to = 0; to < d_front.antennas(); ++to) {
        d_heard[to] = d_line.gather(input.observations, codewords, to);
    }
    d_canceller.restart(codewords);
    d_learner.restart();
    d_delay.setZero();
    d_is_drifting = d_front.is_whole() && d_choice.clock_ppm > 0;
    if (d_choice.needs_channel()) {
        d_belief = { d_line.responses(*input.channels.direct),
                     {},
                     input.channels.noise_variance };
    }
    if (d_notch) {
        notch(false);
    }
    if (d_is_drifting) {
        search_slope();
    }
}

void equaliser::update_channel(int decided, bool has_new_samples)
{
    if (!has_new_samples && !d_uses_decisions) {
        return;
    }
    int fitted = 0;
    if (!d_choice.needs_channel()) {
        fitted = d_uses_decisions ? decided : d_canceller.known_codewords();
        d_belief = d_learner.learn(d_heard, d_canceller.amplitudes(), fitted);
    }
    d_canceller.set_channel(d_heard, d_belief, fitted);
}

void equaliser::find_symbols(const burst_view& input, int* symbols)
{
    // A step of the clock that is this long, in samples, is only roughly right.
    constexpr double rough_step = 0.25;
    const int all = d_front.code().training_codewords() + input.codewords;
    if (input.codewords <=
        d_choice.preamble) { // as when a clock_compensator tries a start
        const std::vector<int> known = preamble_symbols(d_front.code(), input.codewords);
        std::copy(known.begin(), known.end(), symbols);
        return;
    }
    start_burst(input, all);
    int decided = d_canceller.known_codewords();
    bool has_new_samples = true;
    bool is_rough = d_is_drifting;
    int repeats = 0; // of a round on the same codewords
    while (true) {
        update_channel(decided, has_new_samples);
        const int before = decided;
        decided = is_rough && repeats < most_repeats ? decided : next_stage(decided, all);
        repeats = decided == before ? repeats + 1 : 0;
        const bool has_new_decisions = d_canceller.decide(decided);
        if (decided == all && repeats == most_repeats) {
            break;
        }
        const double step = d_front.is_whole() && (repeats == 0 || d_is_drifting)
                                ? follow_clock(decided)
                                : 0;
        is_rough = step > rough_step;
        has_new_samples = step > 0 || (d_notch && has_new_decisions);
        if (has_new_samples) {
            d_notch ? notch(true) : undo_delay(all * d_line.span());
        } else if (decided == all && !(has_new_decisions && d_uses_decisions)) {
            break;
        }
    }
    d_canceller.write_symbols(symbols);
}

void equaliser::compute_llrs(const burst_view& /*input*/,
                             const int* /*symbols*/,
                             float* llrs)
{
    d_canceller.write_llrs(llrs);
}

} // namespace gr::uwbstc
