// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/uwbstc/channel_impairments.h>
#include <gnuradio/uwbstc/channel_model.h>
#include <gnuradio/uwbstc/code.h>
#include <gnuradio/uwbstc/limits.h>
#include <gnuradio/uwbstc/waveform.h>

#include <array>
#include <string>
#include <variant>
#include <vector>

namespace gr::uwbstc
{

// Without "= {}", GCC warns wherever a brace list leaves the member out.
// NOLINTBEGIN(readability-redundant-member-init)

//! One way that a signal takes, over channels of its own. Its ends are relays, by their
//! number from 0, the two ends of the link, or another user.
struct link_path {
    static constexpr int source = -1;
    static constexpr int destination = -2;
    //! A sender of its own on each path, with the link's code and random symbols.
    static constexpr int other_user = -3;

    int sender;
    int receiver;
    double gain;                     //!< of power
    bool adds_noise;                 //!< true for the first path into each receiver
    uwbstc::waveform::sptr waveform; //!< the sender's
    channel_impairments impairments = {};
};

//! A whole simulated link. The receiver's settings are those of the decoder block.
struct UWBSTC_API link_setup {
    uwbstc::code::sptr code;
    uwbstc::waveform::sptr waveform;
    channel_model::sptr channel;
    int antennas = 1; //!< receive antennas
    double window = 10e-9;
    int fingers = 5;
    std::string receiver = "auto";
    std::string csi = "auto";
    int burst = 64; //!< data codewords per channel realisation
    //! Power gain from the source to each relay (rho); empty for 1.
    std::vector<double> uplink_gains = {};
    //! Power gain from each relay to the destination (lambda); empty for 1.
    std::vector<double> downlink_gains = {};

    // link_options() describes these.
    double clock_offset = 0;
    double jitter = 0;
    std::string timing = "perfect";
    double clock_ppm = 0;
    int users = 0;
    double tone = 0;
    double tone_bandwidth = 0;
    double sir = 0;
    double correlation = 0;
    std::string eb = "nominal";
    int preamble = 0;
    std::string rake = "partial";
    double finger_spacing = 0;
    std::string rx_filter = "none";
    int adc_bits = 0;
    double adc_rate = 0;
    double delay_error = 0;

    //! What both engines run. The direct path is first, and a relay's follows the one
    //! into it. Throws std::invalid_argument for a gain or an option that is not allowed.
    std::vector<link_path> paths() const;

    //! Of the output of correlator_bank for a codeword: slots, antennas and taps.
    std::array<int, 3> observation_shape() const;
};
// NOLINTEND(readability-redundant-member-init)

//! A member of link_setup that does nothing at its default.
struct link_option {
    std::variant<int link_setup::*, double link_setup::*, std::string link_setup::*>
        member;
    const char* group; //!< its heading in the command line's help
    setting declared;  //!< `initial` is the member's default
};

//! Python's link_setup, Link, the command line and result files get these by themselves.
inline std::vector<link_option> link_options()
{
    using text = std::string;
    using link = link_setup;
    // clang-format off
    return {
        { &link::clock_offset, "two clocks", { "clock_offset", "Clock Offset",
          "by how much the transmitter's clock is faster than the receiver's",
          0.0, -1000, 1000, "ppm" } },
        { &link::jitter, "two clocks", { "jitter", "Jitter",
          "standard deviation of each pulse's time", 0.0, 0, 0, "s" } },
        { &link::timing, "two clocks", { "timing", "Timing",
          "whether the receiver is told where bursts start, or finds them in the samples",
          text("perfect"), 0, 0, "", { text("perfect"), text("acquire") } } },
        { &link::clock_ppm, "two clocks", { "clock_ppm", "Clock Range",
          "the largest clock offset that the receiver follows", 0.0, 0, 1000, "ppm" } },
        { &link::users, "interference", { "users", "Other Users",
          "other users, each with its own timing, channel and hopping code", 0, 0, 64 } },
        { &link::tone, "interference", { "tone", "Tone",
          "frequency of a narrowband interferer; 0 for none", 0.0, 0, 0, "Hz" } },
        { &link::tone_bandwidth, "interference", { "tone_bandwidth", "Tone Bandwidth",
          "makes the tone Gaussian noise of this bandwidth", 0.0, 0, 0, "Hz" } },
        { &link::sir, "interference", { "sir", "SIR",
          "mean power of the signal over that of each other user, and of the tone",
          0.0, -60, 100, "dB" } },
        { &link::correlation, "channel", { "correlation", "Antenna Correlation",
          "between the responses of neighbouring antennas, at both ends", 0.0, 0, 1 } },
        { &link::eb, "relays", { "eb", "Eb",
          "whether Eb is the paper's, or the energy that source and relays really send",
          text("nominal"), 0, 0, "", { text("nominal"), text("actual") } } },
        { &link::preamble, "burst", { "preamble", "Preamble",
          "known codewords in front of each burst's data; Eb leaves them out",
          0, 0, limits::preamble } },
        { &link::rake, "receiver", { "rake", "Rake",
          "whether the fingers are the first ones, or the strongest within the window",
          text("partial"), 0, 0, "", { text("partial"), text("selective") } } },
        { &link::finger_spacing, "receiver", { "finger_spacing", "Finger Spacing",
          "between the delays that fingers can have; 0 for the papers' in a partial Rake, "
          "and one sample in a selective one", 0.0, 0, 0, "s" } },
        { &link::rx_filter, "receiver's hardware", { "rx_filter", "RX Filter",
          "none, matched to the pulse, or the width of a band round the pulse's energy",
          text("none") } },
        { &link::adc_bits, "receiver's hardware", { "adc_bits", "ADC Bits",
          "of a uniform ADC with an ideal AGC; 0 for no rounding",
          0, 0, limits::adc_bits } },
        { &link::adc_rate, "receiver's hardware", { "adc_rate", "ADC Rate",
          "the sample rate divided by an integer, behind an anti-aliasing filter",
          0.0, 0, 0, "S/s" } },
        { &link::delay_error, "receiver's hardware", { "delay_error", "Delay Error",
          "of the delay lines in the analogue correlator of relative, pair and glrt",
          0.0, 0, 0, "s" } },
    };
    // clang-format on
}

} // namespace gr::uwbstc
