// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "radio/packet_layout.h"

#include <complex>

namespace gr::uwbstc
{

/*!
 * \brief Builds packets around the modem's bursts, one burst at a time.
 *
 * Give it a burst's samples with push(), call open() if is_between_packets(), then
 * seal(). Then pull() until nothing is pending().
 */
class packet_output
{
public:
    //! A packet_writer, or for a relay code a relay_source.
    static std::unique_ptr<packet_output> make(const packet_layout& layout);

    virtual ~packet_output() = default;

    //! Samples that the current burst still lacks.
    virtual int wanted() const = 0;
    //! Takes at most wanted() floats of each antenna.
    virtual void push(const std::vector<const void*>& inputs, int count) = 0;

    virtual bool is_between_packets() const = 0;
    //! Makes the current burst the first of a packet, which ends in `padding` more zeros.
    virtual void open(const packet_header& header, int padding) = 0;
    //! Ends the full burst.
    virtual void seal() = 0;

    virtual int pending() const = 0;
    //! Writes at most pending() complex samples for each antenna.
    virtual void pull(const std::vector<void*>& outputs, int count) = 0;

    //! Forgets any packet.
    virtual void reset() = 0;
};

//! Makes each burst pending at once, with the pilot after it.
class packet_writer final : public packet_output
{
public:
    static constexpr float peak = 0.8F;

    //! \param only_pulse that of each marker which it sends, if another radio sends the rest
    explicit packet_writer(const packet_layout& layout,
                           std::optional<int> only_pulse = std::nullopt);

    int wanted() const override { return d_layout.burst_samples() - d_filled; }
    void push(const std::vector<const void*>& inputs, int count) override;
    bool is_between_packets() const override { return d_bursts_left == 0; }
    void open(const packet_header& header, int padding) override;
    void seal() override;
    int pending() const override { return d_end - d_next + d_silence; }
    void pull(const std::vector<void*>& outputs, int count) override;
    void reset() override;

private:
    void write_markers(const markers& section, int start);

    const packet_layout& d_layout;
    std::optional<int> d_only_pulse;
    float d_scale;
    int d_burst_start;
    //! Per antenna: lead, preamble, header and first pilot, then a burst and its pilot.
    std::vector<std::vector<float>> d_samples;
    int d_filled = 0;
    int d_next = 0;
    int d_end = 0;
    int d_silence = 0;

    packet_header d_header;
    int d_packet_start = 0; //!< later for a shorter header
    int d_padding = 0;
    int d_bursts_done = 0;
    int d_bursts_left = 0;
};

} // namespace gr::uwbstc
