// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/relay_code.h"
#include "radio/relay_halves.h"
#include "radio/synchroniser.h"

namespace gr::uwbstc
{

/*!
 * \brief A relay on the air: amplifies the half that it hears into the one that it sends.
 *
 * A radio's echoes stay within the slot, so the paper's matrix Psi is one gain. What
 * noise would take past full scale is clipped, where no true amplitude lies.
 */
class relay_forwarder
{
public:
    struct transmission {
        std::int64_t start; //!< on the scale of the input's samples
        std::vector<std::complex<float>> samples;
    };

    relay_forwarder(const packet_layout& layout, int index);

    //! Whether a half is the one to which this relay listens.
    bool is_for_us(const packet_header& header) const;
    void open(const packet_report& report);
    //! Takes the next burst of that half, and after the last gives what to send.
    std::optional<transmission> add(const burst_rails& burst,
                                    const burst_channel& channel);

private:
    const packet_layout& d_layout;
    const relay_code& d_code;
    const int d_half;
    packet_header d_header; //!< of the half that it will send
    std::int64_t d_start = 0;
    std::vector<float> d_codewords;
    std::vector<double> d_noise_shares;
};

} // namespace gr::uwbstc
