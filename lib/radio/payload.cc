// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio/payload.h"

#include "radio/bits.h"
#include "radio/whitening.h"

#include <boost/crc.hpp>
#include <boost/endian/conversion.hpp>

#include <cmath>

namespace gr::uwbstc
{
namespace
{

//! What whiten() does to each of at least `count` bits.
std::vector<std::uint8_t> whitening_bits(std::size_t count, std::uint32_t sequence)
{
    std::vector<std::uint8_t> mask(count / 8 + 1);
    whiten(mask, sequence);
    return bits_of(mask);
}

} // namespace

payload_coder::payload_coder(const code_base& code, int burst)
    : d_digest(code.digest()),
      d_packer(code.alphabet()),
      d_burst_symbols(burst * code.symbols_per_codeword()),
      d_soft_bits(std::ilogb(code.alphabet()))
{
}

int payload_coder::bursts(const packet_header& header) const
{
    const int count = header.length + crc_bytes;
    const int needed =
        header.is_coded()
            ? divide_up(error_correction::coded_bits(count), d_soft_bits)
            : divide_up(count, d_packer.group_bytes()) * d_packer.group_symbols();
    return divide_up(needed, d_burst_symbols);
}

int payload_coder::symbols(const packet_header& header) const
{
    return bursts(header) * d_burst_symbols;
}

std::uint32_t payload_coder::crc(const bytes& data, int length) const
{
    boost::crc_32_type crc;
    crc.process_bytes(d_digest.data(), d_digest.size());
    crc.process_bytes(data.data(), length);
    return crc.checksum();
}

std::vector<int> payload_coder::encode(const packet_header& header, bytes payload) const
{
    payload.resize(header.length + crc_bytes);
    boost::endian::store_big_u32(&payload[header.length], crc(payload, header.length));
    return header.is_coded() ? map_coded(header, payload)
                             : map_plain(header, std::move(payload));
}

received_payload payload_coder::decode(const packet_header& header,
                                       const std::vector<int>& decisions,
                                       const std::vector<float>& soft) const
{
    bytes data = !header.is_coded() ? read_plain(header, decisions)
                 : soft.empty()     ? read_coded(header, soft_values(decisions))
                                    : read_coded(header, soft);
    const bool is_intact =
        boost::endian::load_big_u32(&data[header.length]) == crc(data, header.length);
    data.resize(header.length);
    return { std::move(data), is_intact };
}

std::vector<int> payload_coder::map_plain(const packet_header& header, bytes data) const
{
    // The padding is whitened too, as a run of equal symbols would be spectral lines.
    const int groups = symbols(header) / d_packer.group_symbols() + 1;
    data.resize(groups * d_packer.group_bytes());
    whiten(data, header.sequence);

    std::vector<int> result(groups * d_packer.group_symbols());
    for (int group = 0; group < groups; ++group) {
        d_packer.pack(&data[group * d_packer.group_bytes()],
                      d_packer.group_bytes(),
                      &result[group * d_packer.group_symbols()]);
    }
    result.resize(symbols(header));
    return result;
}

payload_coder::bytes payload_coder::read_plain(const packet_header& header,
                                               const std::vector<int>& decisions) const
{
    const int groups = static_cast<int>(decisions.size()) / d_packer.group_symbols();
    bytes data(groups * d_packer.group_bytes());
    for (int group = 0; group < groups; ++group) {
        d_packer.unpack(&decisions[group * d_packer.group_symbols()],
                        d_packer.group_symbols(),
                        false,
                        &data[group * d_packer.group_bytes()]);
    }
    whiten(data, header.sequence);
    return data;
}

std::vector<int> payload_coder::map_coded(const packet_header& header,
                                          const bytes& data) const
{
    const bytes bits = error_correction::encode(data, symbols(header) * d_soft_bits);
    const bytes mask = whitening_bits(bits.size(), header.sequence);
    std::vector<int> result(symbols(header));
    for (std::size_t position = 0; position < bits.size(); ++position) {
        int& symbol = result[position / d_soft_bits];
        symbol = 2 * symbol + (bits[position] ^ mask[position]);
    }
    return result;
}

payload_coder::bytes payload_coder::read_coded(const packet_header& header,
                                               const std::vector<float>& soft) const
{
    std::vector<float> values(symbols(header) * d_soft_bits);
    const bytes mask = whitening_bits(values.size(), header.sequence);
    for (std::size_t position = 0; position < values.size(); ++position) {
        values[position] = soft[position] * static_cast<float>(1 - 2 * mask[position]);
    }
    return error_correction::decode(values, header.length + crc_bytes);
}

std::vector<float> payload_coder::soft_values(const std::vector<int>& decisions) const
{
    std::vector<float> soft;
    soft.reserve(decisions.size() * d_soft_bits);
    for (const int symbol : decisions) {
        const int is_ever_sent = symbol >> d_soft_bits == 0 ? 1 : 0;
        for (int bit = d_soft_bits - 1; bit >= 0; --bit) {
            soft.push_back(
                static_cast<float>(is_ever_sent * (2 * (symbol >> bit & 1) - 1)));
        }
    }
    return soft;
}

} // namespace gr::uwbstc
