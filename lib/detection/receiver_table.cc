// SPDX-License-Identifier: GPL-3.0-or-later
#include "detection/receiver_table.h"

#include "codes/differential_codes.h"
#include "codes/user_codebook.h"
#include "detection/codebook_detector.h"
#include "detection/equaliser.h"
#include "detection/noncoherent_detector.h"
#include "detection/notched_detector.h"
#include "detection/pairwise_detectors.h"
#include "detection/rake_detector.h"
#include "detection/relay_detector.h"
#include "detection/sequence_detectors.h"
#include "detection/stomp_detector.h"
#include "detection/weighted_detector.h"

#include <gnuradio/uwbstc/receivers.h>

#include <algorithm>
#include <type_traits>

namespace gr::uwbstc
{
namespace
{

template <class Code>
bool is_a(const code_base& code)
{
    return dynamic_cast<const Code*>(&code) != nullptr;
}

bool is_direct_linear(const code_base& code)
{
    return is_a<linear_code>(code) && code.relays() == 0;
}

bool is_direct_coherent(const code_base& code)
{
    return code.has_rake() && code.relays() == 0;
}

bool is_noncoherent(const code_base& code)
{
    return !code.has_rake() && !code.is_differential();
}

bool is_rake_codebook(const code_base& code)
{
    return is_a<codebook_code>(code) && code.has_rake();
}

//! Only a detector that has something to choose takes the choice.
template <class Detector>
std::unique_ptr<detector>
construct(const front_end& front, const detector_choice& choice, int burst)
{
    if constexpr (std::is_constructible_v<Detector, const front_end&, int>) {
        return std::make_unique<Detector>(front, burst);
    } else {
        return std::make_unique<Detector>(front, burst, choice);
    }
}

std::unique_ptr<detector>
construct_for_codebook(const front_end& front, const detector_choice& choice, int burst)
{
    return (choice.csi == "none" ? construct<noncoherent_detector>
                                 : construct<codebook_detector>)(front, choice, burst);
}

} // namespace

const std::vector<receiver_row>& receiver_table()
{
    constexpr receiver_row::code_kind differential{ true, is_a<differential_code> };
    constexpr auto ml_label = "ML (codes with a Rake)";
    constexpr auto ml_help =
        "the most likely codeword, given the channel or its estimate";
    static const std::vector<std::string> trained{ "perfect",
                                                   "pilot",
                                                   decision_directed };
    static const std::vector<std::string> any{
        "perfect", "pilot", decision_directed, "none"
    };
    // clang-format off
    static const std::vector<receiver_row> rows{
        { "relative", "Relative",
          "the paper's sums of correlations, for one pulse per antenna",
          differential, { "none" }, construct<relative_detector> },
        { "pair", "Pair",
          "the pair of codewords that best fits the paper's correlations",
          differential, { "none" }, construct<pair_detector<false>> },
        { "glrt", "GLRT",
          "the most likely pair of codewords, whatever the channel",
          differential, { "none" }, construct<pair_detector<true>> },
        { "viterbi", "Viterbi",
          "the sequence whose neighbouring codewords fit best",
          differential, { "none" }, construct<sequence_detector<false>> },
        { "template", "Template",
          "each codeword against the channel that the rest of the burst shows",
          differential, { "none" }, construct<sequence_detector<true>> },
        { "weighted", "Weighted template",
          "template, with the noise outside the signal's band and echoes removed",
          differential, { "none", decision_directed },
          construct<weighted_detector>, true },
        { "notched", "Notched",
          "weighted or ml, behind notches that it sets on narrowband interferers",
          differential, { "none", decision_directed },
          construct<notched_detector>, true, true },
        { "known-channel", "Known channel (a bound)",
          "correlation with the true response: a bound, for simulations",
          differential, { "perfect" }, construct<known_channel_detector>, true },
        { "ml", ml_label, ml_help,
          { false, is_direct_linear }, trained, construct<rake_detector>, true },
        { "ml", ml_label, ml_help,
          { false, is_rake_codebook }, any, construct_for_codebook, true },
        { "ml", ml_label, ml_help,
          { false, is_noncoherent }, { "none" }, construct<noncoherent_detector> },
        { "ml", ml_label, ml_help,
          { false, is_a<relay_code> }, trained, construct<relay_detector> },
        { "ml", ml_label, ml_help,
          { false, is_a<stomp_code> }, any, construct<stomp_detector>, true },
        { "notched", "", "",
          { false, is_direct_coherent }, trained, construct<equaliser>, true },
    };
    // clang-format on
    return rows;
}

std::vector<receiver_info> receivers()
{
    std::vector<receiver_info> all;
    for (const receiver_row& row : receiver_table()) {
        const auto has_name = [&](const auto& known) { return known.name == row.name; };
        if (const auto known = std::find_if(all.begin(), all.end(), has_name);
            known != all.end()) {
            known->serves_both = known->differential != row.serves.differential;
        } else {
            const bool needs_channel = row.csi == std::vector<std::string>{ "perfect" };
            all.push_back({ row.name,
                            row.label,
                            row.help,
                            row.serves.differential,
                            needs_channel });
        }
    }
    return all;
}

} // namespace gr::uwbstc
