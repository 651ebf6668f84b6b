// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/uwbstc/channel_model.h>
#include <gnuradio/uwbstc/code.h>
#include <gnuradio/uwbstc/waveform.h>

#include <string>
#include <variant>
#include <vector>

namespace gr::uwbstc
{

//! One way that a signal takes, over channels of its own. Its ends are relays, by their
//! number from 0, or the two ends of the link.
struct link_path {
    static constexpr int source = -1;
    static constexpr int destination = -2;

    int sender;
    int receiver;
    double gain;     //!< of power
    bool adds_noise; //!< true for the first path into each receiver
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

    //! What both engines run. A relay's path follows the one into it. Throws
    //! std::invalid_argument for a gain or an option that is out of its range.
    std::vector<link_path> paths() const;
};

//! A member of link_setup that does nothing at its default.
struct link_option {
    std::variant<int link_setup::*, double link_setup::*, std::string link_setup::*>
        member;
    const char* group; //!< its heading in the command line's help
    setting declared;  //!< `initial` is the member's default
};

//! Python's link_setup, Link, the command line and result files get these by themselves.
inline std::vector<link_option> link_options() { return {}; }

} // namespace gr::uwbstc
