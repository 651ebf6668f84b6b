// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "radio/packet_layout.h"
#include "radio/phase_smoother.h"

/*
 * The relay protocol, stretched for hosts that cannot turn round within a symbol.
 *
 * Each relay has two halves of a packet, which a synchroniser finds like any two packets.
 * The first holds the symbol times of all codewords in which that relay listens. After
 * the turnaround comes the second, in which it speaks beside the source. There the source
 * sends the first pulse of each marker and the relay the second, as two antennas would.
 */
namespace gr::uwbstc
{

//! What the sequence field holds in the header of a half.
struct half_id {
    std::uint32_t sequence;
    int half; //!< twice the relay's index, and 1 more while it speaks
    int turnaround_ms;

    static half_id of(const packet_header& header);
    //! The packet's header with these fields.
    packet_header stamp(packet_header header) const;

    int relay() const { return half / 2; }
    bool is_speaking() const { return half % 2 != 0; }
};

//! Samples from the start of the packet to that of its half `half`.
//! \param header that of any half
std::int64_t
half_start(const packet_layout& layout, const packet_header& header, int half);

/*!
 * \brief All samples that the source or a relay sends in a half.
 * \param codewords the samples of the packet's whole codewords
 * \param noise_shares a relay's, for each burst; none for the source
 */
std::vector<std::complex<float>> write_half(const packet_layout& layout,
                                            const packet_header& header,
                                            const std::vector<float>& codewords,
                                            const std::vector<double>& noise_shares = {});

//! A burst of a half through the matched filters of the source and the relay.
struct matched_half {
    Eigen::Matrix2Xd slots; //!< a column for each slot of each codeword
    Eigen::Matrix2d gram;   //!< of the two responses; the relay's is 0 while it listens
    double noise_variance;  //!< of I or Q
    double noise_share;     //!< of what the relay sends, as it reports
};

matched_half match_half(const packet_layout& layout,
                        int half,
                        const burst_rails& burst,
                        const burst_channel& channel);

} // namespace gr::uwbstc
