// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "radio/error_correction.h"
#include "waveform/slot_timing.h"

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace gr::uwbstc
{

constexpr int plain_version = 1; //!< of packets without error correction
constexpr int coded_version = 2; //!< and with it
//! Added to those, for markers of three or four pulses.
constexpr int wide_versions = 2;
//! Likewise, for the halves of a relay code.
constexpr int relay_versions = 4;

//! The version that a setting of `fec` sends; refuses an unknown one.
int version_of_fec(const std::string& fec);

//! A fingerprint of the code and the waveform.
std::uint16_t profile_of(const slot_timing& timing);

/*!
 * \brief What a receiver must know before it can follow a packet. See
 * docs/sdr-formats.md.
 *
 * Every version sends the plain bits, so that any receiver can tell a version that it
 * does not know. The even ones follow them with the coded bits.
 */
struct packet_header {
    static constexpr int size = 11;
    static constexpr int plain_size = 8 * size;
    static constexpr int coded_size = error_correction::coded_bits(size);

    std::uint8_t version = 0;
    std::uint16_t profile = 0;
    std::uint16_t length = 0; //!< bytes of payload
    std::uint32_t sequence = 0;

    bool is_coded() const { return version > 0 && version % 2 == 0; }

    //! The fields and their CRC-16, whitened; a 0 or 1 for each bit.
    std::vector<std::uint8_t> plain_bits() const;
    //! The same with error correction.
    std::vector<std::uint8_t> coded_bits() const;

    //! From a soft value for each bit, positive for 1. Empty if the CRC fails.
    static std::optional<packet_header> from_plain(const std::vector<float>& soft);
    static std::optional<packet_header> from_coded(const std::vector<float>& soft);
};

} // namespace gr::uwbstc
