// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/relay_code.h"
#include "detection/sphere_decoder.h"
#include "radio/relay_halves.h"
#include "radio/synchroniser.h"

namespace gr::uwbstc
{

/*!
 * \brief The destination of a relay code: decides a packet from those of its halves that
 * arrived.
 *
 * While a relay speaks, a slot holds y = d b + r (g a + n) + w. Here a and b are the
 * source's earlier and present amplitudes, d and r the responses of source and relay, g
 * the relay's gain, and n its noise. With H = [d, g r] and C the covariance of r n + w,
 * the half adds H' inv(C) H and H' inv(C) y to what the sphere decoder is given. Each
 * half has a channel estimate of its own, so a missing one simply adds nothing.
 */
class half_combiner
{
public:
    explicit half_combiner(const packet_layout& layout);

    bool is_open() const { return d_half >= 0; }
    //! Whether this is a later half of the open packet.
    bool continues(const packet_header& header) const;
    //! Whether no half of the open packet can start at or after this sample.
    bool is_over(std::int64_t sample) const { return sample > d_last_start; }

    //! Opens a packet too, if none is open.
    void open_half(const packet_report& report);
    void add(int index, const burst_rails& burst, const burst_channel& channel);

    //! With the responses of the source and then the relays, for each receive antenna.
    const packet_report& report() const { return d_report; }
    //! Closes the packet. Unless `is_soft`, the LLRs are zeros.
    void decide(bool is_soft, std::vector<int>& symbols, std::vector<float>& soft);

private:
    struct burst_sums {
        Eigen::MatrixXd gram;
        Eigen::MatrixXd matched; //!< a column for each codeword
    };

    void open_packet(const packet_report& report);

    const packet_layout& d_layout;
    const relay_code& d_code;
    sphere_decoder d_search;
    int d_half = -1; //!< the latest
    std::int64_t d_last_start = 0;
    packet_report d_report;
    std::vector<burst_sums> d_bursts;
};

} // namespace gr::uwbstc
