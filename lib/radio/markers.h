// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "radio/packet_header.h"

#include <array>
#include <cstdint>
#include <vector>

namespace gr::uwbstc
{

/*!
 * \brief The unit of preamble, header and pilots: a full-scale pulse from the first
 * antenna and, one slot later, one from the second.
 *
 * The antennas take turns, so they cannot cancel and either may fade out.
 */
struct marker {
    int start;                 //!< sample, from the start of its section
    std::array<float, 2> sign; //!< of each pulse
};

using markers = std::vector<marker>;

//! Where the markers of a packet lie, which depends on the slot length alone.
class marker_plan
{
public:
    //! Sign changes in the beacon.
    static constexpr int beacon_steps = 64;

    explicit marker_plan(int slot);

    int slot() const { return d_slot; }
    //! Samples of one marker.
    int period() const { return 2 * d_slot; }

    //! The preamble's first part: evenly spaced, so that a receiver finds it by comparing
    //! each marker with the one before, whatever the carrier offset.
    const markers& beacon() const { return d_beacon; }
    //! The preamble's second part. Its uneven spacing tells apart carrier offsets that
    //! differ by a turn per period, and its signs tell the antennas apart.
    const markers& signature() const { return d_signature; }
    //! Beacon and signature.
    const markers& preamble() const { return d_preamble; }

    //! A reference marker, then a change of sign for each bit that is set. Positions
    //! count from the start of the preamble.
    markers plain_header(const std::vector<std::uint8_t>& bits) const;
    //! Likewise, after the plain header.
    markers coded_header(const std::vector<std::uint8_t>& bits) const;
    //! The preamble, and the one or two headers of a packet's version.
    markers opening(const packet_header& header) const;
    int opening_samples(int version) const;

    //! The pilot before burst `index` of a packet. No two are alike, so that a receiver
    //! notices when samples were dropped.
    markers pilot(std::uint32_t sequence, int index) const;
    int pilot_samples() const;

private:
    int d_slot;
    int d_header_start;
    markers d_beacon;
    markers d_signature;
    markers d_preamble;
};

} // namespace gr::uwbstc
