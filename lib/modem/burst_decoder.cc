// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/burst_decoder.h"

#include "codes/preamble.h"
#include "detection/burst_estimator.h"
#include "estimation/echo_estimate.h"
#include "estimation/timing_statistic.h"
#include "front/timeline.h"
#include "kernels/vector_kernels.h"
#include "modem/channel_fit.h"

#include <gnuradio/uwbstc/limits.h>

#include <algorithm>

namespace gr::uwbstc
{

burst_decoder::burst_decoder(const receiver_settings& settings, notifier notify)
    : d_front(settings.front()),
      d_plain_front(d_front.without_margin()),
      d_choice(settings.choice(d_front)),
      d_burst(settings.burst),
      d_preamble(settings.preamble),
      d_notify(std::move(notify)),
      d_detector(make_detector(d_front, d_choice, d_burst + d_preamble))
{
}

void burst_decoder::restart()
{
    forget_codewords();
    d_pieces = d_misfits = 0;
    d_knows_of_echoes = false;
}

bool burst_decoder::needs_channel(bool is_framed) const
{
    return d_choice.needs_channel() ||
           (!is_framed && d_choice.csi == "pilot" && !d_choice.equalises &&
            d_front.code().overlay_slots() == 0);
}

//! The detectors multiply floats, so this takes out NaN and any extreme scale.
const float*
burst_decoder::in_range(const float* observations, int codewords, bool needs_channel)
{
    const std::size_t size = std::size_t{ 1 } * codewords * d_front.size();
    const float energy = kernels::dot(observations, observations, size);
    d_scale = 1;
    if (energy > 1e-12F && energy < 1e15F) {
        return observations;
    }
    d_scaled.assign(observations, observations + size);
    auto values = Eigen::ArrayXf::Map(d_scaled.data(), static_cast<Eigen::Index>(size));
    values = values.isFinite().select(values, 0);
    if (const float peak = values.abs().maxCoeff(); peak > 1e-37F && !needs_channel) {
        d_scale = std::ldexp(1.0, -std::ilogb(peak));
        values *= static_cast<float>(d_scale);
    }
    return d_scaled.data();
}

void burst_decoder::detect(detector& chosen,
                           const burst_view& input,
                           bool is_soft,
                           double noise_variance)
{
    const int symbols = input.codewords * d_front.code().symbols_per_codeword();
    d_decided.resize(symbols);
    is_soft = is_soft || d_keeps_llrs;
    d_llrs.resize(is_soft ? symbols * soft_bits(d_front.code()) : 0);
    chosen.detect(input, d_decided.data(), is_soft ? d_llrs.data() : nullptr);
    d_input = std::make_unique<burst_view>(input);

    const std::uint64_t hits = d_detector->search_limit_hits() +
                               (d_untrained ? d_untrained->search_limit_hits() : 0);
    if (std::exchange(d_limit_hits, hits) != hits) {
        d_notify(
            severity::warning,
            fmt::format("the sphere decoder has stopped at its limit of {} nodes on {} "
                        "codewords so far",
                        limits::search_nodes,
                        hits));
    }
    constexpr int first_checked = 8;
    constexpr int then_every = 64;
    ++d_pieces;
    if (d_pieces <= first_checked || d_pieces % then_every == 0 || d_misfits > 0) {
        check_fit(noise_variance * d_scale * d_scale);
    }
    constexpr int echoes_every = 1024; // this takes the time of several bursts
    if (d_pieces <= first_checked || d_pieces % echoes_every == 0) {
        check_echoes();
    }
}

void burst_decoder::decide_burst(const float* observations,
                                 int codewords,
                                 const channel_knowledge& channels,
                                 const burst_timing& timing,
                                 int* symbols,
                                 float* llrs)
{
    const int step = d_front.code().symbols_per_codeword();
    const int bits = llrs ? soft_bits(d_front.code()) : 0;
    std::fill_n(symbols, codewords * step, 0);
    std::fill_n(llrs, codewords * step * bits, 0.0F);
    d_input.reset();
    if (codewords > known_codewords()) {
        observations = in_range(observations, codewords, needs_channel(true));
        detect(*d_detector,
               { observations,
                 codewords - d_front.code().training_codewords(),
                 true,
                 channels,
                 timing.follows_last },
               llrs != nullptr,
               timing.is_detected ? timing.noise_variance : NAN);
        const int data = d_data = (codewords - known_codewords()) * step;
        std::copy_backward(
            d_decided.end() - data, d_decided.end(), symbols + codewords * step);
        std::copy_backward(
            d_llrs.end() - data * bits, d_llrs.end(), llrs + codewords * step * bits);
    }
}

void burst_decoder::decide_continuous(const float* observations,
                                      int codewords,
                                      const channel_knowledge& channels,
                                      int* symbols,
                                      float* llrs)
{
    const code_base& code = d_front.code();
    const int count = codewords * code.symbols_per_codeword();
    const int bits = llrs ? soft_bits(code) : 0;
    std::fill_n(symbols, count, 0);
    std::fill_n(llrs, count * bits, 0.0F);
    d_input.reset();
    if (code.is_differential()) {
        // Earlier codewords fill the piece up, so that a short one has as good a
        // template.
        const std::size_t size = d_front.size();
        const std::size_t kept =
            std::min(d_past.size(), (d_burst + 1 - codewords) * size);
        d_past.erase(d_past.begin(), d_past.end() - static_cast<std::ptrdiff_t>(kept));
        d_past.insert(d_past.end(), observations, observations + codewords * size);
        observations = d_past.data();
        codewords = static_cast<int>(d_past.size() / size);
    }
    if (needs_channel(false) && !d_choice.needs_channel() && !d_untrained) {
        d_untrained =
            make_detector(d_front, { d_front, d_choice.receiver, "perfect" }, d_burst);
    }
    if (const int data = codewords - code.is_differential(); data > 0) {
        detect(d_untrained ? *d_untrained : *d_detector,
               { in_range(observations, codewords, needs_channel(false)),
                 data,
                 false,
                 channels },
               llrs != nullptr,
               NAN);
        const int decided = d_data = std::min(count, static_cast<int>(d_decided.size()));
        std::copy_backward(d_decided.end() - decided, d_decided.end(), symbols + count);
        std::copy_backward(
            d_llrs.end() - decided * bits, d_llrs.end(), llrs + count * bits);
    }
}

std::vector<float> burst_decoder::amplitudes() const
{
    const code_base& code = d_front.code();
    const burst_view& input = *d_input;
    std::vector<int> symbols = d_decided;
    // These give the steps alone, so one wrong step would spoil all later codewords.
    const bool lacks_indices = !input.is_framed || d_choice.is_pairwise();
    if (code.is_differential() && lacks_indices) {
        burst_estimator sequence(code, d_plain_front.slot_size());
        sequence.start(input);
        sequence.look_at(d_detector->compensated(input));
        sequence.search_sequence();
        sequence.refine();
        sequence.write_symbols(symbols.data());
        symbols.insert(symbols.begin(), input.is_framed ? 0 : 1, sequence.indices()[0]);
    }
    const int training = input.is_framed ? code.training_codewords() : 0;
    return burst_amplitudes(code,
                            symbols.data(),
                            training + static_cast<int>(symbols.size()) /
                                           code.symbols_per_codeword(),
                            input.is_framed);
}

link_estimate burst_decoder::estimate() const
{
    return { d_plain_front, d_detector->compensated(*d_input), amplitudes() };
}

std::vector<float> burst_decoder::data_llrs() const
{
    const int bits = soft_bits(d_front.code());
    std::vector<float> llrs;
    for (int left = d_llrs.empty() ? 0 : d_data; left > 0; --left) {
        if (d_decided.end()[-left] < 1 << bits) {
            const auto first = d_llrs.end() - left * bits;
            llrs.insert(llrs.end(), first, first + bits);
        }
    }
    return llrs;
}

link_status burst_decoder::status() const
{
    link_status status;
    if (!d_input) {
        return status;
    }
    status.llrs = data_llrs();
    const link_estimate fit = estimate();
    status.is_locked = fit.is_significant(static_cast<double>(d_decided.size()) *
                                          std::log2(d_front.code().alphabet()));
    if (status.is_locked) {
        status.ebn0_db = fit.ebn0_db();
        status.clock_offset = clock_offset();
        // The positions' own fingers may lie between those of the first.
        status.response_step = timeline(d_plain_front).position_step() == 1
                                   ? d_front.timing().waveform().slot_samples()
                                   : d_plain_front.spacing();
        status.responses = fit.responses();
        for (std::vector<float>& response : status.responses) {
            Eigen::ArrayXf::Map(response.data(),
                                static_cast<Eigen::Index>(response.size())) /=
                static_cast<float>(d_scale);
        }
    }
    return status;
}

void burst_decoder::check_echoes()
{
    const code_base& code = d_front.code();
    if (code.relays() > 0 || d_knows_of_echoes) {
        return;
    }
    const std::optional<double> share =
        find_long_echoes(d_plain_front, d_detector->compensated(*d_input), amplitudes());
    if (!share) {
        return;
    }
    d_knows_of_echoes = true;
    d_notify(severity::warning,
             fmt::format(
                 "echoes with {:.0f}% of the signal's energy outlast what the receiver "
                 "models, so errors will stay however strong the signal is: {}. A strong "
                 "tone looks the same, and needs the receiver 'notched'",
                 100 * *share,
                 d_front.is_whole() && d_front.placed_fingers() == 0
                     ? "lengthen window, and preamble with it"
                 : code.is_differential()
                     ? "lengthen the slot, or equalise with receiver 'weighted', a "
                       "preamble and a window as long as the echoes"
                 : !code.has_rake()
                     ? "lengthen the slot"
                     : "lengthen the frame, or equalise with fingers = 0, a preamble and "
                       "a window as long as the echoes"));
}

void burst_decoder::check_fit(double noise_variance)
{
    detector_choice choice = d_choice;
    choice.csi = needs_channel(d_input->is_framed) ? "perfect" : choice.csi;
    if (const auto gain = find_misfit(d_front, choice, *d_input, d_decided.data());
        gain && d_warning.is_due()) {
        d_notify(
            severity::warning,
            fmt::format(
                "the signal does not fit the channel, so symbols are probably wrong: "
                "the pulses have {:.2f} times the amplitude that the 'channel' tag or "
                "the training promises. If the two ends' clocks "
                "differ, set clock_ppm. Behind a gain or a filter, send bursts with "
                "pilots, use csi='pilot', and have a burst_sync in front of the "
                "correlator_bank",
                *gain));
    }
    if (std::isnan(noise_variance) || d_front.code().relays() > 0) {
        return;
    }
    // Right or wrong, the most likely decisions leave no more than the noise. So a
    // residual above that, of a signal that is too strong for errors, is not the link's.
    constexpr double strong = 100; // a codeword's energy over the noise's variance
    constexpr double model_error = 0.1;
    constexpr int beyond_chance = 3; // bursts in a row; a jammer hits one or two
    const link_estimate fit = estimate();
    const double noise = noise_variance * fit.values();
    const double excess = fit.variance() * fit.values() - noise;
    const double scatter = threshold_for(false_diagnosis) * std::sqrt(2 / fit.values());
    const bool is_strong =
        fit.signal() + excess > strong * noise_variance * d_input->codewords;
    const bool is_misfit = is_strong && excess > (model_error + scatter) * noise +
                                                     model_error * fit.signal();
    d_misfits = is_misfit ? d_misfits + 1 : 0;
    if (d_misfits == beyond_chance) {
        d_misfits = 0;
        if (d_warning.is_due()) {
            d_notify(
                severity::warning,
                fmt::format("the signal does not fit {}, which leaves {:.0f}% of it "
                            "unexplained, so symbols are probably wrong: the transmitter "
                            "has another code, waveform, burst or preamble, or there is "
                            "interference, or the echoes outlast a slot",
                            d_front.code().description(),
                            100 * excess / (excess + fit.signal())));
        }
    }
}

} // namespace gr::uwbstc
