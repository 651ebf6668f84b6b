// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/channel_state.h"
#include "detection/front_end.h"

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

namespace gr::uwbstc
{

//! The true channels of one burst. The states belong to the caller.
struct channel_knowledge {
    struct relay_path {
        const channel_state* uplink = nullptr;
        const channel_state* downlink = nullptr;
    };

    const channel_state* direct = nullptr;
    std::vector<relay_path> relays;
    double noise_variance = 0; //!< at the destination
};

//! Decides the symbols of one burst from its observations.
class detector
{
public:
    detector() = default;
    detector(const detector&) = delete;
    detector& operator=(const detector&) = delete;
    virtual ~detector() = default;

    /*!
     * \param observations of the whole burst, reference or training first
     * \param channels read only if the detector_choice needs the channel
     * \param symbols gets the data symbols
     */
    virtual void decide(const float* observations,
                        const channel_knowledge& channels,
                        int* symbols) = 0;

    virtual std::uint64_t search_limit_hits() const { return 0; }
};

//! A receiver and its channel knowledge, checked against a code, with "auto" resolved.
struct detector_choice {
    detector_choice(const code_base& code,
                    const std::string& wanted_receiver,
                    const std::string& wanted_csi);

    bool needs_channel() const { return csi == "perfect"; }

    std::string receiver;
    std::string csi;
};

//! The detector for bursts of `burst` data codewords. `front` must outlive it.
std::unique_ptr<detector>
make_detector(const front_end& front, const detector_choice& choice, int burst);

} // namespace gr::uwbstc
