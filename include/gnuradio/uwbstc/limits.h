// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

/*!
 * \brief The largest settings that the module accepts.
 *
 * Anything larger is refused on construction with std::invalid_argument.
 */
namespace gr::uwbstc::limits
{

constexpr int positions = 256;    //!< PPM positions M
constexpr int alphabet = 8192;    //!< values of one symbol
constexpr int antennas = 32;      //!< receive antennas, and either side of a channel
constexpr int stomp_antennas = 8; //!< transmit antennas of STOMP and spatial multiplexing
constexpr int relays = 8;         //!< relays K
constexpr int fingers = 1024;     //!< Rake fingers L
constexpr int frames = 1024;      //!< frames per symbol time N_f
constexpr int pilots = 1024;      //!< training pulses per antenna and burst
constexpr int preamble = 1024;    //!< codewords of a preamble
constexpr int burst = 100000;     //!< data codewords in a burst
constexpr int adc_bits = 16;      //!< of the digitiser

constexpr int symbol_times = 256;    //!< in a codeword of a user's code
constexpr int code_values = 1 << 22; //!< in a user's basis or codebook
constexpr int basis_size = 2048; //!< amplitudes in a codeword; twice a basis's codewords

constexpr int pulse_samples = 4096;       //!< samples of one pulse
constexpr int response_samples = 1 << 17; //!< samples of one channel response
constexpr int window_samples = 1 << 14;   //!< of a window that is longer than a slot
constexpr int channel_samples = 1 << 23;  //!< of all responses, or channel matrix entries
constexpr int codeword_samples = 1 << 24; //!< samples of a codeword, over all ports
constexpr int burst_observations = 1 << 25; //!< correlator outputs in a burst

//! For the equaliser: amplitudes in a codeword, and fingers over all positions.
constexpr int equalised_slots = 1024;

//! Nodes that the sphere decoder visits for one codeword before it settles for its best.
constexpr int search_nodes = 1 << 22;

} // namespace gr::uwbstc::limits
