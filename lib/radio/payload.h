// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "radio/packet_layout.h"

namespace gr::uwbstc
{

//! A payload and its CRC-32, padded, whitened, and written as whole bursts of symbols.
std::vector<int> encode_payload(const packet_layout& layout,
                                std::uint32_t sequence,
                                std::vector<std::uint8_t> payload);

//! Undoes encode_payload(). Empty if the CRC fails.
std::optional<std::vector<std::uint8_t>> decode_payload(const packet_layout& layout,
                                                        const packet_header& header,
                                                        const std::vector<int>& symbols);

} // namespace gr::uwbstc
