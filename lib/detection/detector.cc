// SPDX-License-Identifier: GPL-3.0-or-later
#include "detection/detector.h"

#include "detection/ambiguity.h"
#include "detection/clock_compensator.h"
#include "detection/equaliser.h"
#include "detection/receiver_table.h"
#include "support/checks.h"

#include <gnuradio/uwbstc/limits.h>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

namespace gr::uwbstc
{
namespace
{

[[noreturn]] void refuse_choice(const std::string& setting,
                                const std::string& value,
                                const std::vector<std::string>& allowed)
{
    refuse("{} is '{}', but must be one of: auto, {}",
           setting,
           value,
           fmt::join(allowed, ", "));
}

const receiver_row& row_for(const code_base& code, const std::string& name)
{
    std::vector<std::string> allowed;
    for (const receiver_row& row : receiver_table()) {
        if (row.serves.includes(code)) {
            if (row.name == name) {
                return row;
            }
            allowed.push_back(row.name);
        }
    }
    refuse_choice("receiver for " + code.name(), name, allowed);
}

std::string chosen_csi(const code_base& code,
                       const receiver_row& row,
                       const std::string& wanted,
                       int preamble,
                       bool equalises)
{
    const auto allows = [&](const std::string& csi) {
        return std::find(row.csi.begin(), row.csi.end(), csi) != row.csi.end();
    };
    const bool has_training = code.training_codewords() + code.overlay_slots() > 0;
    const bool may_use_preamble = equalises && code.relays() == 0;
    const bool can_learn = has_training || (may_use_preamble && preamble > 0);
    if (wanted == "auto") {
        return !can_learn || !allows("pilot") ? row.csi.front()
               : equalises                    ? decision_directed
                                              : "pilot";
    }
    if (!allows(wanted)) {
        refuse_choice(row.serves.differential ? "csi for the receiver '" + row.name + "'"
                                              : "csi for " + code.name(),
                      wanted,
                      row.csi);
    }
    if ((wanted == "pilot" || wanted == decision_directed) && !can_learn) {
        refuse("csi '{}' needs pilots of at least 1{}, but the code is {}",
               wanted,
               may_use_preamble ? " or a preamble" : "",
               code.description());
    }
    return wanted;
}

void check_burst(const front_end& front, int burst)
{
    checked_count("burst", burst, 1, limits::burst);
    // Sequence detectors keep a value for each codeword of the alphabet.
    const int per_codeword = std::max(front.size(), front.code().alphabet());
    const int most =
        limits::burst_observations / per_codeword - front.code().training_codewords();
    if (burst > most) {
        refuse("burst is {}, but with {} values per codeword it can be at most {}: the "
               "limit is {} values in a burst, training included",
               burst,
               per_codeword,
               std::max(most, 0),
               limits::burst_observations);
    }
}

} // namespace

void detector::detect(const burst_view& input, int* symbols, float* llrs)
{
    if (!input.is_framed && !d_why_framed.empty()) {
        refuse("{}: put a burst_framer before the encoder", d_why_framed);
    }
    find_symbols(input, symbols);
    if (llrs) {
        compute_llrs(input, symbols, llrs);
    }
}

detector_choice::detector_choice(const front_end& front,
                                 const std::string& wanted_receiver,
                                 const std::string& wanted_csi,
                                 int preamble_codewords,
                                 double clock_range,
                                 double correlator_error)
    : receiver(wanted_receiver),
      preamble(preamble_codewords),
      clock_ppm(clock_range),
      delay_error(correlator_error)
{
    const code_base& code = front.code();
    if (receiver == "auto") {
        receiver = code.is_differential() ? "weighted" : "ml";
    }
    const receiver_row& row = row_for(code, receiver);
    if (delay_error != 0 && !is_pairwise()) {
        refuse(
            "delay_error is {}, but must be 0 for the receiver '{}': only relative, pair "
            "and glrt have the delay lines of an analogue correlator",
            with_unit(delay_error, "s"),
            receiver);
    }
    equalises = front.is_whole() || front.placed_fingers() > 0 ||
                (!code.is_differential() && code.relays() == 0 &&
                 (wanted_csi == decision_directed || receiver == "notched"));
    csi = chosen_csi(code, row, wanted_csi, preamble, equalises);
    if (equalises && (!row.can_equalise || (csi == "none" && !code.is_differential()))) {
        refuse("{} cannot work with {}: {}",
               code.is_differential() ? "receiver '" + receiver + "'"
               : code.has_rake()      ? "csi 'none'"
                                      : "a noncoherent code",
               front.placed_fingers() > 0
                   ? "a selective Rake or a finger_spacing"
                   : "a window that is longer than the slot of " +
                         front.timing().waveform().duration_of(
                             front.timing().waveform().slot_samples()),
               code.is_differential() ? "use 'weighted', or shorten the window"
               : code.has_rake()      ? "use 'decision-directed'"
                                      : "shorten the window");
    }
}

std::unique_ptr<detector>
make_detector(const front_end& front, const detector_choice& choice, int burst)
{
    check_burst(front, burst);
    const receiver_row& row = row_for(front.code(), choice.receiver);
    if (front.margin() > 0) {
        return row.takes_margin ? row.make(front, choice, burst)
                                : clock_compensator::make(front, choice, burst);
    }
    if (choice.equalises) {
        return std::make_unique<equaliser>(front, burst, choice);
    }
    auto made = row.make(front, choice, burst);
    if (row.serves.differential && !choice.needs_channel() &&
        may_be_ambiguous(front.code())) {
        detector_choice exact = choice;
        exact.delay_error = 0;
        const auto tried = row.make(front, exact, burst);
        if (!is_right_without_noise(*tried, front, burst, true)) {
            refuse(
                "receiver '{}' cannot tell the symbols of {} apart even without noise, "
                "since another channel makes other symbols look the same: try 'template' "
                "or 'known-channel'",
                row.name,
                front.code().description());
        }
        if (!is_right_without_noise(*tried, front, burst, false)) {
            made->require_framing(fmt::format(
                "without a reference, the receiver cannot tell the symbols of {} apart",
                front.code().description()));
        }
    }
    return made;
}

} // namespace gr::uwbstc
