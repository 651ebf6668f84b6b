// SPDX-License-Identifier: GPL-3.0-or-later
#include "detection/detector.h"

#include "detection/ambiguity.h"
#include "detection/clock_compensator.h"
#include "detection/receiver_table.h"
#include "support/checks.h"

#include <gnuradio/uwbstc/limits.h>

#include <fmt/format.h>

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

std::string
chosen_csi(const code_base& code, const receiver_row& row, const std::string& wanted)
{
    const auto allows = [&](const std::string& csi) {
        return std::find(row.csi.begin(), row.csi.end(), csi) != row.csi.end();
    };
    const bool has_training = code.training_codewords() + code.overlay_slots() > 0;
    if (wanted == "auto") {
        return has_training && allows("pilot") ? "pilot" : row.csi.front();
    }
    if (!allows(wanted)) {
        refuse_choice(row.serves.differential ? "csi for the receiver '" + row.name + "'"
                                              : "csi for " + code.name(),
                      wanted,
                      row.csi);
    }
    if (wanted == "pilot" && !has_training) {
        refuse("csi 'pilot' needs pilots of at least 1, but the code is {}",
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

detector_choice::detector_choice(const code_base& code,
                                 const std::string& wanted_receiver,
                                 const std::string& wanted_csi)
    : receiver(wanted_receiver)
{
    if (receiver == "auto") {
        receiver = code.is_differential() ? "weighted" : "ml";
    }
    csi = chosen_csi(code, row_for(code, receiver), wanted_csi);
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
    auto made = row.make(front, choice, burst);
    if (row.serves.differential && !choice.needs_channel() &&
        may_be_ambiguous(front.code())) {
        if (!is_right_without_noise(*made, front, burst, true)) {
            refuse(
                "receiver '{}' cannot tell the symbols of {} apart even without noise, "
                "since another channel makes other symbols look the same: try 'template' "
                "or 'known-channel'",
                row.name,
                front.code().description());
        }
        if (!is_right_without_noise(*made, front, burst, false)) {
            made->require_framing(fmt::format(
                "without a reference, the receiver cannot tell the symbols of {} apart",
                front.code().description()));
        }
    }
    return made;
}

} // namespace gr::uwbstc
