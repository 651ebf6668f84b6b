// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/channel_state.h"
#include "detection/detector.h"
#include "front/receive_filters.h"

#include <gnuradio/uwbstc/link_setup.h>

#include <cmath>
#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <vector>

// What the parts of the plain receiver tell each other and their caller.
namespace gr::uwbstc
{

//! The settings of the decoder block.
struct receiver_settings {
    //! With the margin that `clock_ppm` needs. Refuses settings that do not fit together.
    front_end front() const;
    detector_choice choice(const front_end& front) const
    {
        return { front, receiver, csi, preamble, clock_ppm, delay_error };
    }

    uwbstc::code::sptr code;
    uwbstc::waveform::sptr waveform;
    int antennas = 1;
    double window = 10e-9;
    int fingers = 5;
    int burst = 64;
    double clock_ppm = 0;
    int preamble = 0;
    finger_rule rule = {}; // NOLINT(readability-redundant-member-init): for brace lists
    std::string receiver = "auto";
    std::string csi = "auto";
    double delay_error = 0;
};

//! Those of a link.
inline receiver_settings receiver_of(const link_setup& link)
{
    return { link.code,      link.waveform, link.antennas,
             link.window,    link.fingers,  link.burst,
             link.clock_ppm, link.preamble, { link.rake, link.finger_spacing },
             link.receiver,  link.csi,      link.delay_error };
}

inline digitiser_settings digitiser_of(const link_setup& link)
{
    return { link.rx_filter, link.adc_bits, link.adc_rate };
}

//! What is to come after the samples so far. A pause is the caller's to declare.
enum class supply { flowing, paused, ended };

//! A start that the receiver is told of, as by a tag.
struct start_mark {
    std::int64_t sample = 0;
    bool is_exact = false;      //!< if not, a filter may have put the samples behind it
    bool is_continuous = false; //!< whether codewords without bursts follow
    int codewords = 0;          //!< up to the padding; 0 for a whole burst
    std::shared_ptr<const channel_state> channel; //!< null if it is not known
};

struct burst_timing {
    std::int64_t start = 0;
    std::int64_t length = 0;
    //! The start_mark of the burst; `sample` is -1 for one that was found without.
    start_mark mark{ -1, false, false, 0, nullptr };
    bool is_detected = true;   //!< if not, it is lost, and only keeps its place
    bool follows_last = false; //!< whether it was tracked from the burst before
    bool has_samples = true;   //!< if not, they are gone, and read as zero
    //! Reading it undoes a delay of delay + slope * time samples.
    double delay = 0;
    double slope = 0;
    double clock_offset = NAN;   //!< in ppm, where the samples have shown it
    double noise_variance = NAN; //!< where it was measured between the cells
    std::vector<float> offsets;  //!< the DC of each antenna; empty for none

    bool is_on_samples() const { return delay == 0 && slope == 0; }
    bool is_marked() const { return mark.sample >= 0; }
};

enum class severity { note, warning };
using notifier = std::function<void(severity, const std::string&)>;

constexpr const char* no_burst_advice = "the signal may be too weak, or the transmitter "
                                        "has another code, waveform, burst or preamble";

std::string off_grid_warning(std::int64_t sample, std::int64_t slip);

//! Keeps a fault that comes with every burst from flooding the log.
class repeated_warning
{
public:
    //! True on the first, second, fourth, eighth call and so on.
    bool is_due()
    {
        ++d_count;
        return (d_count & (d_count - 1)) == 0;
    }

private:
    std::uint64_t d_count = 0;
};

} // namespace gr::uwbstc
