// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio/payload.h"

#include "radio/whitening.h"

#include <boost/crc.hpp>
#include <boost/endian/conversion.hpp>

namespace gr::uwbstc
{
namespace
{

std::uint32_t payload_crc(const std::uint8_t* bytes, std::size_t count)
{
    boost::crc_32_type crc;
    crc.process_bytes(bytes, count);
    return crc.checksum();
}

} // namespace

std::vector<int> encode_payload(const packet_layout& layout,
                                std::uint32_t sequence,
                                std::vector<std::uint8_t> payload)
{
    const symbol_packer& packer = layout.packer();
    const int length = static_cast<int>(payload.size());
    const int count = layout.bursts(length) * layout.burst_symbols();
    // The padding is whitened too, as a run of equal symbols would be spectral lines.
    const int groups = count / packer.group_symbols() + 1;
    payload.resize(groups * packer.group_bytes());
    boost::endian::store_big_u32(&payload[length], payload_crc(payload.data(), length));
    whiten(payload, sequence);

    std::vector<int> symbols(groups * packer.group_symbols());
    for (int group = 0; group < groups; ++group) {
        packer.pack(&payload[group * packer.group_bytes()],
                    packer.group_bytes(),
                    &symbols[group * packer.group_symbols()]);
    }
    symbols.resize(count);
    return symbols;
}

std::optional<std::vector<std::uint8_t>> decode_payload(const packet_layout& layout,
                                                        const packet_header& header,
                                                        const std::vector<int>& symbols)
{
    const symbol_packer& packer = layout.packer();
    const int groups = static_cast<int>(symbols.size()) / packer.group_symbols();
    std::vector<std::uint8_t> bytes(groups * packer.group_bytes());
    for (int group = 0; group < groups; ++group) {
        packer.unpack(&symbols[group * packer.group_symbols()],
                      packer.group_symbols(),
                      false,
                      &bytes[group * packer.group_bytes()]);
    }
    whiten(bytes, header.sequence);
    if (boost::endian::load_big_u32(&bytes[header.length]) !=
        payload_crc(bytes.data(), header.length)) {
        return std::nullopt;
    }
    bytes.resize(header.length);
    return bytes;
}

} // namespace gr::uwbstc
