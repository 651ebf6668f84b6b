// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>
#include <cstdint>
#include <optional>

namespace gr::uwbstc
{

//! What a receiver must know before it can follow a packet. See docs/sdr-formats.md.
struct packet_header {
    static constexpr int size = 11;
    using bytes = std::array<std::uint8_t, size>;

    std::uint8_t version = 0;
    std::uint16_t profile = 0; //!< fingerprint of the code and the waveform
    std::uint16_t length = 0;  //!< bytes of payload
    std::uint32_t sequence = 0;

    //! The fields and their CRC-16, whitened.
    bytes pack() const;
    //! Empty if the CRC fails.
    static std::optional<packet_header> parse(bytes packed);
};

} // namespace gr::uwbstc
