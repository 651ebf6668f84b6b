// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio/packet_header.h"

#include "radio/bits.h"
#include "radio/whitening.h"
#include "support/checks.h"

#include <boost/crc.hpp>
#include <boost/endian/conversion.hpp>

namespace gr::uwbstc
{
namespace
{

enum header_field : std::uint8_t {
    version_at = 0,
    profile_at = 1,
    length_at = 3,
    sequence_at = 5,
    crc_at = 9
};

std::uint16_t crc16(const void* bytes, std::size_t count)
{
    boost::crc_ccitt_false_t crc;
    crc.process_bytes(bytes, count);
    return crc.checksum();
}

std::vector<std::uint8_t> pack_header(const packet_header& header)
{
    std::vector<std::uint8_t> packed(packet_header::size);
    packed[version_at] = header.version;
    boost::endian::store_big_u16(&packed[profile_at], header.profile);
    boost::endian::store_big_u16(&packed[length_at], header.length);
    boost::endian::store_big_u32(&packed[sequence_at], header.sequence);
    boost::endian::store_big_u16(&packed[crc_at], crc16(packed.data(), crc_at));
    whiten(packed, 0);
    return packed;
}

std::optional<packet_header> parse_header(std::vector<std::uint8_t> packed)
{
    whiten(packed, 0);
    if (boost::endian::load_big_u16(&packed[crc_at]) != crc16(packed.data(), crc_at)) {
        return std::nullopt;
    }
    return packet_header{ packed[version_at],
                          boost::endian::load_big_u16(&packed[profile_at]),
                          boost::endian::load_big_u16(&packed[length_at]),
                          boost::endian::load_big_u32(&packed[sequence_at]) };
}

} // namespace

int version_of_fec(const std::string& fec)
{
    return checked_choice("fec", fec, { "none", "convolutional" }) == "none"
               ? plain_version
               : coded_version;
}

std::uint16_t profile_of(const slot_timing& timing)
{
    const code_base& code = timing.code();
    std::string text = fmt::format("{} {} {} {} {} {} {}",
                                   code.name(),
                                   code.antennas(),
                                   code.positions(),
                                   code.alphabet(),
                                   code.training_codewords(),
                                   timing.frame_samples(),
                                   timing.waveform().frames());
    for (int frame = 0; frame < 8; ++frame) {
        text += fmt::format(" {}", timing.waveform().hop_offset(frame));
    }
    if (code.relays() > 0) {
        text +=
            fmt::format(" {} {:.2f}", code.relays(), code.recipe().get<double>("beta1"));
    }
    if (has_gray_labels(code.recipe())) {
        text += " gray";
    }
    if (const std::string digest = code.digest(); !digest.empty()) {
        text += " " + digest;
    }
    return crc16(text.data(), text.size());
}

std::vector<std::uint8_t> packet_header::plain_bits() const
{
    return bits_of(pack_header(*this));
}

std::vector<std::uint8_t> packet_header::coded_bits() const
{
    return error_correction::encode(pack_header(*this), coded_size);
}

std::optional<packet_header> packet_header::from_plain(const std::vector<float>& soft)
{
    return parse_header(bytes_of(soft));
}

std::optional<packet_header> packet_header::from_coded(const std::vector<float>& soft)
{
    return parse_header(error_correction::decode(soft, size));
}

} // namespace gr::uwbstc
