// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "radio/packet_header.h"

#include <Eigen/Core>

#include <cstdint>
#include <vector>

namespace gr::uwbstc
{

//! Transmit antennas of a radio.
constexpr int most_sdr_senders = 4;
//! A value for each pulse of a marker, and 0 for those that it lacks.
template <class Value>
using by_pulse = Eigen::Array<Value, most_sdr_senders, 1, Eigen::DontAlign>;

/*!
 * \brief The unit of preamble, header and pilots: a full-scale pulse from each antenna,
 * in successive slots. A single antenna sends two.
 *
 * The antennas take turns, so they cannot cancel and any may fade out.
 */
struct marker {
    int start;            //!< sample, from the start of its section
    by_pulse<float> sign; //!< of each pulse
};

using markers = std::vector<marker>;

//! Where the markers of a packet lie, which depends on their length alone.
class marker_plan
{
public:
    //! Sign changes in the beacon.
    static constexpr int beacon_steps = 64;

    explicit marker_plan(int slot, int pulses = 2);

    int slot() const { return d_slot; }
    int pulses() const { return d_pulses; } //!< of one marker
    //! Samples of one marker.
    int period() const { return d_pulses * d_slot; }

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
    int opening_samples(bool is_coded) const;

    //! The pilot before burst `index` of a packet. No two are alike, so that a receiver
    //! notices when samples were dropped.
    markers pilot(std::uint32_t sequence, int index) const;
    int pilot_samples() const;

private:
    //! \param bits set where a pulse is negative, from the lowest on
    marker marker_at(int start, std::uint64_t bits) const;
    markers differential(const std::vector<std::uint8_t>& bits, int start) const;

    int d_slot;
    int d_pulses;
    int d_header_start;
    markers d_beacon;
    markers d_signature;
    markers d_preamble;
};

} // namespace gr::uwbstc
