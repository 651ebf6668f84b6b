// SPDX-License-Identifier: GPL-3.0-or-later
#include "detection/detector.h"

#include "codes/differential_codes.h"
#include "codes/relay_code.h"
#include "codes/stomp_code.h"
#include "detection/pairwise_detectors.h"
#include "detection/rake_detector.h"
#include "detection/relay_detector.h"
#include "detection/sequence_detectors.h"
#include "detection/stomp_detector.h"
#include "detection/weighted_detector.h"
#include "support/checks.h"

#include <gnuradio/uwbstc/limits.h>

namespace gr::uwbstc
{
namespace
{

std::string differential_receiver(const differential_code& code,
                                  const std::string& wanted)
{
    checked_choice("receiver for " + code.name(),
                   wanted,
                   { "auto",
                     "relative",
                     "pair",
                     "glrt",
                     "viterbi",
                     "template",
                     "weighted",
                     "known-channel" });
    if (wanted == "relative" && code.theta() > 1) {
        refuse(
            "receiver 'relative' needs theta = 1, but theta is {}: use 'pair' or 'auto'",
            code.theta());
    }
    return wanted == "auto" ? "weighted" : wanted;
}

std::string coherent_csi(const code_base& code, const std::string& wanted)
{
    const std::string name = "csi for " + code.name();
    if (dynamic_cast<const stomp_code*>(&code)) {
        checked_choice(name, wanted, { "auto", "perfect", "pilot", "none" });
    } else if (code.relays() > 0) {
        checked_choice(name, wanted, { "auto", "perfect" });
    } else {
        checked_choice(name, wanted, { "auto", "perfect", "pilot" });
    }
    const bool has_training = code.training_codewords() + code.overlay_slots() > 0;
    if (wanted == "pilot" && !has_training) {
        refuse("csi 'pilot' needs pilots of at least 1, but the code is {}",
               code.description());
    }
    if (wanted != "auto") {
        return wanted;
    }
    return has_training ? "pilot" : "perfect";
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
               "limit "
               "is {} values in a burst, training included",
               burst,
               per_codeword,
               std::max(most, 0),
               limits::burst_observations);
    }
}

std::unique_ptr<detector>
make_differential_detector(const front_end& front, const std::string& receiver, int burst)
{
    if (receiver == "relative") {
        return std::make_unique<relative_detector>(front, burst);
    }
    if (receiver == "pair" || receiver == "glrt") {
        return std::make_unique<pair_detector>(front, burst, receiver == "glrt");
    }
    if (receiver == "viterbi") {
        return std::make_unique<viterbi_detector>(front, burst);
    }
    if (receiver == "template") {
        return std::make_unique<template_detector>(front, burst);
    }
    if (receiver == "weighted") {
        return std::make_unique<weighted_detector>(front, burst);
    }
    return std::make_unique<known_channel_detector>(front, burst);
}

} // namespace

detector_choice::detector_choice(const code_base& code,
                                 const std::string& wanted_receiver,
                                 const std::string& wanted_csi)
{
    if (const auto* differential = dynamic_cast<const differential_code*>(&code)) {
        receiver = differential_receiver(*differential, wanted_receiver);
        csi = receiver == "known-channel" ? "perfect" : "none";
        checked_choice(
            "csi for the receiver '" + receiver + "'", wanted_csi, { "auto", csi });
    } else {
        checked_choice("receiver for " + code.name(), wanted_receiver, { "auto", "ml" });
        receiver = "ml";
        csi = coherent_csi(code, wanted_csi);
    }
}

std::unique_ptr<detector>
make_detector(const front_end& front, const detector_choice& choice, int burst)
{
    check_burst(front, burst);
    const code_base& code = front.code();
    if (code.is_differential()) {
        return make_differential_detector(front, choice.receiver, burst);
    }
    if (dynamic_cast<const stomp_code*>(&code)) {
        return std::make_unique<stomp_detector>(front, burst, choice.csi);
    }
    if (code.relays() > 0) {
        return std::make_unique<relay_detector>(front, burst);
    }
    return std::make_unique<rake_detector>(front, burst, choice.needs_channel());
}

} // namespace gr::uwbstc
