// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "radio/packet_writer.h"

namespace gr::uwbstc
{

//! Writes the packets of a relay code's source. Each half has a part of every codeword,
//! so nothing is pending before the last burst.
class relay_source final : public packet_output
{
public:
    explicit relay_source(const packet_layout& layout) : d_layout(layout) {}

    int wanted() const override { return d_layout.modem_burst_samples() - d_filled; }
    void push(const std::vector<const void*>& inputs, int count) override;
    bool is_between_packets() const override;
    void open(const packet_header& header, int padding) override;
    void seal() override;
    int pending() const override;
    void pull(const std::vector<void*>& outputs, int count) override;
    void reset() override;

private:
    void write_next_half();

    const packet_layout& d_layout;
    packet_header d_header;
    int d_padding = 0;
    std::vector<float> d_codewords;
    int d_filled = 0;
    int d_bursts_left = 0;
    int d_halves_left = 0;
    std::vector<std::complex<float>> d_half; //!< with the silence after it
    int d_next = 0;
};

} // namespace gr::uwbstc
