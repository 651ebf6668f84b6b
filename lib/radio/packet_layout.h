// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "radio/markers.h"
#include "radio/payload.h"
#include "waveform/slot_timing.h"

#include <gnuradio/uwbstc/packet_format.h>

namespace gr::uwbstc
{

/*!
 * \brief The sizes and levels of a packet, which is
 *
 *     silence, preamble, header, pilot, burst, pilot, ..., burst, pilot, silence
 *
 * A packet of a relay code is several of those: see relay_halves.h.
 */
class packet_layout final : public packet_format
{
public:
    using pointer = std::shared_ptr<const packet_layout>;

    //! A transmit amplifier can take a few hundred samples to settle.
    static constexpr int lead_samples = 512;
    //! For the echoes and the filters on the way.
    static constexpr int tail_samples = 128;
    //! Each burst of a relay code opens with these, in which a relay reports its noise.
    static constexpr int report_slots = 8;
    //! Its header needs the rest of the field.
    static constexpr int relay_sequence_bits = 20;

    //! The layout behind a handle; refuses a null one.
    static pointer of(const packet_format::sptr& handle);

    packet_layout(const code::sptr& code,
                  const waveform::sptr& waveform,
                  const std::string& fec = "none",
                  double turnaround = default_turnaround);

    int antennas() const override { return code().antennas(); }
    int burst() const override { return d_burst; }
    int soft_bits() const override { return d_payload.soft_bits(); }
    std::int64_t packet_samples(int payload_bytes) const override;
    double ebn0_db(double snr_db) const override;
    std::string fec() const override { return fec_of(d_version); }
    int sent_version() const override { return d_version; }
    std::vector<int> symbols(const std::vector<std::uint8_t>& payload,
                             std::uint32_t sequence) const override;

    //! Of packets in this layout without error correction; those with it have the next.
    int first_version() const;
    //! Antennas, or source and relay, whose pulses a marker tells apart.
    int senders() const { return halves() > 0 ? 2 : antennas(); }
    //! Of a relay code's packet; 0 for other codes.
    int halves() const { return 2 * code().relays(); }
    void require_relays() const;
    int turnaround_ms() const { return d_turnaround_ms; }
    std::int64_t samples_in_ms(int milliseconds) const;

    const code_base& code() const { return d_timing.code(); }
    const code_base::pointer& shared_code() const { return d_code; }
    const marker_plan& plan() const { return d_plan; }
    const slot_timing& timing() const { return d_timing; }
    const payload_coder& payload() const { return d_payload; }
    double sample_rate() const { return d_timing.waveform().sample_rate(); }

    //! That of a packet that is sent with this format.
    packet_header header(int payload_bytes, std::uint32_t sequence) const;
    //! Whether a packet with this header can be decoded here.
    bool accepts(const packet_header& header) const;

    std::int64_t packet_samples(const packet_header& header) const;
    //! The same, or those of one half.
    std::int64_t unbroken_samples(const packet_header& header) const;
    int burst_symbols() const { return d_payload.burst_symbols(); }
    //! Placeholders before those, for the reference or training.
    int training_symbols() const;
    int modem_burst_samples() const;
    //! Between two pilots. A half has a report, and a part of each codeword.
    int burst_samples() const;
    int air_codeword_samples() const;
    int report_samples() const { return halves() > 0 ? report_slots * d_plan.slot() : 0; }
    //! Samples from one pilot to the next.
    int burst_period() const { return d_plan.pilot_samples() + burst_samples(); }

    //! The pulse, with unit energy.
    const std::vector<float>& pulse() const { return d_timing.pulse(0); }
    //! The pulse's largest sample.
    float pulse_peak() const;
    //! The amplitude of a marker's pulse on the modem's scale: the most that it ever
    //! sends.
    float marker_amplitude() const { return d_marker_amplitude; }

private:
    slot_timing d_timing;
    code_base::pointer d_code;
    marker_plan d_plan;
    int d_version;
    int d_turnaround_ms;
    int d_burst;
    payload_coder d_payload;
    float d_marker_amplitude;
    std::uint16_t d_profile;
};

} // namespace gr::uwbstc
