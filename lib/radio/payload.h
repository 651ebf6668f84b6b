// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/symbol_packer.h"
#include "radio/packet_header.h"

namespace gr::uwbstc
{

struct received_payload {
    std::vector<std::uint8_t> bytes;
    bool is_intact; //!< whether its CRC holds
};

/*!
 * \brief Writes a payload and its CRC-32 as whole bursts of symbols, and reads them back.
 *
 * Packets 1 whiten the bytes and map them to the code's symbols. Packets 2 add error
 * correction, whiten the coded bits, and put as many in each symbol as fit whole.
 */
class payload_coder
{
public:
    static constexpr int crc_bytes = 4;

    //! \param burst data codewords in a burst
    payload_coder(const code_base& code, int burst);

    int burst_symbols() const { return d_burst_symbols; }
    //! Soft values that a decoder gives for each symbol, and coded bits that it holds.
    int soft_bits() const { return d_soft_bits; }

    //! These two need the header's version and length alone.
    int bursts(const packet_header& header) const;
    int symbols(const packet_header& header) const;

    //! \param payload of the header's length
    std::vector<int> encode(const packet_header& header,
                            std::vector<std::uint8_t> payload) const;

    /*!
     * \param decisions symbols() of them
     * \param soft soft_bits() log-likelihood ratios for each, the most significant first
     *        and positive for 1; or none, which costs packets 2 some sensitivity
     */
    received_payload decode(const packet_header& header,
                            const std::vector<int>& decisions,
                            const std::vector<float>& soft = {}) const;

private:
    using bytes = std::vector<std::uint8_t>;

    std::uint32_t crc(const bytes& data, int length) const;
    std::vector<int> map_plain(const packet_header& header, bytes data) const;
    std::vector<int> map_coded(const packet_header& header, const bytes& data) const;
    bytes read_plain(const packet_header& header,
                     const std::vector<int>& decisions) const;
    bytes read_coded(const packet_header& header, const std::vector<float>& soft) const;
    std::vector<float> soft_values(const std::vector<int>& decisions) const;

    //! Of a user's code. It goes into the CRC, as two codes may share a header's profile.
    std::string d_digest;
    symbol_packer d_packer;
    int d_burst_symbols;
    int d_soft_bits;
};

} // namespace gr::uwbstc
