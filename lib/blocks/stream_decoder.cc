// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/stream_decoder.h"

#include "acquisition/channel_fit.h"
#include "detection/soft_output.h"
#include "support/checks.h"

#include <algorithm>
#include <utility>

namespace gr::uwbstc
{

stream_decoder::stream_decoder(front_end front,
                               const std::string& receiver,
                               std::string csi,
                               int burst)
    : d_front(std::move(front)),
      d_wanted_csi(std::move(csi)),
      d_choice(d_front.code(), receiver, d_wanted_csi),
      d_burst(burst),
      d_detector(make_detector(d_front, d_choice, burst)),
      d_channels(d_front.code(), d_front.antennas())
{
}

void stream_decoder::restart()
{
    d_channels.forget();
    d_early_channels.clear();
    forget_codewords();
    d_pieces = 0;
}

std::uint64_t stream_decoder::search_limit_hits() const
{
    return d_detector->search_limit_hits() +
           (d_untrained ? d_untrained->search_limit_hits() : 0);
}

void stream_decoder::note_channels(const std::vector<gr::tag_t>& tags)
{
    if (std::any_of(tags.begin(), tags.end(), is_channel)) {
        d_early_channels = tags;
    }
}

void stream_decoder::decide_burst(const std::vector<gr::tag_t>& tags,
                                  const float* observations,
                                  int codewords,
                                  int* symbols,
                                  float* llrs)
{
    if (d_choice.needs_channel()) {
        d_channels.update(tags);
    }
    const code_base& code = d_front.code();
    if (const int data = codewords - code.training_codewords(); data > 0) {
        const int skipped = code.training_codewords() * code.symbols_per_codeword();
        const burst_view input{ observations, data, true, d_channels.knowledge() };
        d_detector->detect(
            input, symbols + skipped, llrs ? llrs + skipped * soft_bits(code) : nullptr);
        check_fit(input, symbols + skipped, false);
    }
}

void stream_decoder::decide_continuous(const std::vector<gr::tag_t>& tags,
                                       const float* observations,
                                       int codewords,
                                       int* symbols,
                                       float* llrs)
{
    note_channels(tags);
    const std::vector<gr::tag_t> told = std::exchange(d_early_channels, {});
    const bool lacks_training =
        d_choice.csi == "pilot" && d_front.code().overlay_slots() == 0;
    detector& chosen = lacks_training ? untrained_detector(told) : *d_detector;
    if (lacks_training || d_choice.needs_channel()) {
        d_channels.update(told);
    }
    if (d_front.code().is_differential()) {
        decide_differential(observations, codewords, symbols, llrs);
    } else {
        const burst_view input{ observations, codewords, false, d_channels.knowledge() };
        chosen.detect(input, symbols, llrs);
        check_fit(input, symbols, lacks_training);
    }
}

void stream_decoder::check_fit(const burst_view& input,
                               const int* symbols,
                               bool is_untrained)
{
    constexpr int first_checked = 8;
    constexpr int then_every = 64;
    ++d_pieces;
    if (d_pieces <= first_checked || d_pieces % then_every == 0) {
        detector_choice choice = d_choice;
        choice.csi = is_untrained ? "perfect" : choice.csi;
        d_misfit = find_misfit(d_front, choice, input, symbols);
    }
}

void stream_decoder::decide_differential(const float* observations,
                                         int codewords,
                                         int* symbols,
                                         float* llrs)
{
    // Earlier codewords fill the piece up, so that a short one has as good a template.
    const std::size_t size = d_front.size();
    const std::size_t kept = std::min(d_past.size(), (d_burst + 1 - codewords) * size);
    d_past.erase(d_past.begin(), d_past.end() - static_cast<std::ptrdiff_t>(kept));
    d_past.insert(d_past.end(), observations, observations + codewords * size);
    const int steps = static_cast<int>(d_past.size() / size) - 1;
    d_decided.assign(steps + 1, 0);
    const int bits = llrs ? soft_bits(d_front.code()) : 0;
    d_llrs.assign(d_decided.size() * bits, 0);
    if (steps > 0) {
        d_detector->detect({ d_past.data(), steps, false, d_channels.knowledge() },
                           &d_decided[1],
                           llrs ? &d_llrs[bits] : nullptr);
    }
    std::copy(d_decided.end() - codewords, d_decided.end(), symbols);
    std::copy(d_llrs.end() - codewords * bits, d_llrs.end(), llrs);
}

detector& stream_decoder::untrained_detector(const std::vector<gr::tag_t>& tags)
{
    if (d_wanted_csi == "pilot" || (tags.empty() && !d_channels.knowledge().direct)) {
        refuse("csi is '{}', but the stream has {}: put a burst_framer in front of the "
               "encoder to send training, or a burst_sync in front of the "
               "correlator_bank if its tags were lost",
               d_wanted_csi,
               d_wanted_csi == "pilot" ? "no 'burst' tags"
                                       : "neither 'burst' nor 'channel' tags");
    }
    if (!d_untrained) {
        d_untrained =
            make_detector(d_front,
                          detector_choice(d_front.code(), d_choice.receiver, "perfect"),
                          d_burst);
    }
    return *d_untrained;
}

} // namespace gr::uwbstc
