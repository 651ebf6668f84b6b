// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio/packet_header.h"

#include "radio/whitening.h"

#include <boost/crc.hpp>
#include <boost/endian/conversion.hpp>

namespace gr::uwbstc
{
namespace
{

enum header_field {
    version_at = 0,
    profile_at = 1,
    length_at = 3,
    sequence_at = 5,
    crc_at = 9
};

std::uint16_t header_crc(const packet_header::bytes& packed)
{
    boost::crc_ccitt_false_t crc;
    crc.process_bytes(packed.data(), crc_at);
    return crc.checksum();
}

} // namespace

packet_header::bytes packet_header::pack() const
{
    bytes packed{};
    packed[version_at] = version;
    boost::endian::store_big_u16(&packed[profile_at], profile);
    boost::endian::store_big_u16(&packed[length_at], length);
    boost::endian::store_big_u32(&packed[sequence_at], sequence);
    boost::endian::store_big_u16(&packed[crc_at], header_crc(packed));
    whiten(packed, 0);
    return packed;
}

std::optional<packet_header> packet_header::parse(bytes packed)
{
    whiten(packed, 0);
    if (boost::endian::load_big_u16(&packed[crc_at]) != header_crc(packed)) {
        return std::nullopt;
    }
    return packet_header{ packed[version_at],
                          boost::endian::load_big_u16(&packed[profile_at]),
                          boost::endian::load_big_u16(&packed[length_at]),
                          boost::endian::load_big_u32(&packed[sequence_at]) };
}

} // namespace gr::uwbstc
