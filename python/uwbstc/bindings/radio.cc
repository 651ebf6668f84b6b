// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include <gnuradio/hier_block2.h>
#include <gnuradio/uwbstc/packet_sync.h>
#include <gnuradio/uwbstc/preamble_inserter.h>
#include <gnuradio/uwbstc/relay_combiner.h>
#include <gnuradio/uwbstc/sdr_relay.h>
#include <gnuradio/uwbstc/symbols_to_packet.h>

namespace gr::uwbstc
{
namespace
{

void bind_packet_format(py::module_& module)
{
    py::class_<packet_format, packet_format::sptr> format(
        module,
        "packet_format",
        "How packets go over a radio. Both ends make theirs from the same code and "
        "waveform.\n\n"
        "`fec` is 'none' (packets of version 1) or 'convolutional' (version 2). It "
        "matters\n"
        "to the sender alone: a receiver reads both. So does `turnaround`, the "
        "seconds\nbetween a relay's listening and its speaking.");
    format
        .def(py::init(&packet_format::make),
             "code"_a,
             "waveform"_a,
             "fec"_a = "none",
             "turnaround"_a = packet_format::default_turnaround)
        .def("ebn0_db",
             &packet_format::ebn0_db,
             "snr_db"_a,
             "Eb/N0 at a receive antenna, of the bits that the modem carries, at a "
             "packet's SNR.")
        .def("soft_bits", &packet_format::soft_bits, "Soft values for each symbol.")
        .def("fec", &packet_format::fec, "The error correction that is sent.")
        .def("sent_version", &packet_format::sent_version, "The version that is sent.")
        .def_static("fec_of",
                    &packet_format::fec_of,
                    "version"_a,
                    "The `fec` that sends a version.")
        .def(
            "symbols",
            [](const packet_format& self,
               const py::bytes& payload,
               std::uint32_t sequence) {
                const std::string bytes = payload;
                return self.symbols({ bytes.begin(), bytes.end() }, sequence);
            },
            "payload"_a,
            "sequence"_a,
            "The data symbols of a packet, to count errors against.")
        .def("antennas", &packet_format::antennas, "Transmit antennas.")
        .def("burst", &packet_format::burst, "Data codewords in a burst of the modem.")
        .def("packet_samples",
             &packet_format::packet_samples,
             "payload_bytes"_a,
             "Samples per antenna of a packet, with the silence around it.")
        .def("__repr__", [](const packet_format& self) {
            return py::str("<packet_format version {}, bursts of {} codewords>")
                .format(self.sent_version(), self.burst());
        });
    format.attr("version") = packet_format::version;
    format.attr("newest_version") = packet_format::newest_version;
    format.attr("default_turnaround") = packet_format::default_turnaround;
    format.attr("max_payload") = packet_format::max_payload;
    format.attr("max_padding") = packet_format::max_padding;
    format.attr("max_slot_samples") = packet_format::max_slot_samples;

    module.def(
        "sdr_waveform",
        &sdr_waveform,
        "sample_rate"_a = 4e6,
        "slot_samples"_a = 12,
        "frames"_a = 1,
        "hops"_a = 1,
        "hop_seed"_a = 0,
        "The waveform for radios, with 99% of its power within 80% of the sample "
        "rate.\n\nEchoes and skew between the channels may add up to slot_samples - 4 "
        "samples.\nA symbol time has `frames` frames, each at one of `hops` time-hopping "
        "offsets.");
}

void bind_relay_blocks(py::module_& module)
{
    block_class<relay_combiner, packet_sync>(
        module,
        "relay_combiner",
        "For a relay code on the air: finds the halves of each packet, and decides from "
        "those\n"
        "that arrived. Its outputs are the two inputs of symbols_to_packet.")
        .def(py::init(&relay_combiner::make), "format"_a, "antennas"_a = 1);

    block_class<sdr_relay>(
        module,
        "sdr_relay",
        "An amplify-and-forward relay in complex baseband. It listens to its half of "
        "each\n"
        "packet, and forwards it during the next. It needs the source's reference "
        "clock.\n\n"
        "`burst_tags` is 'uhd' (timed bursts) or 'none' (a sample out for each sample "
        "in).\n"
        "It sends `advance` samples early, for the delay in the radio's filters.")
        .def(py::init(&sdr_relay::make),
             "code"_a,
             "waveform"_a,
             "index"_a = 0,
             "burst_tags"_a = "uhd",
             "advance"_a = 0)
        .def("forwarded", &sdr_relay::forwarded, "Packets so far.")
        .def("broken_off", &sdr_relay::broken_off, "Its halves that broke off.")
        .def("foreign_packets",
             &sdr_relay::foreign_packets,
             "Halves of another code, waveform or version of the format.")
        .def("snr_db",
             &sdr_relay::snr_db,
             "Of the latest half that it listened to; NaN before the first.")
        .def("frequency_offset", &sdr_relay::frequency_offset, "Likewise, in Hz.")
        .def("booked_until",
             &sdr_relay::booked_until,
             "The radio's time when all that it has forwarded will be out.");
}

py::dict to_dict(const air_observations& seen)
{
    const auto known = [](double value) {
        return std::isfinite(value) ? std::optional(value) : std::nullopt;
    };
    py::list tones;
    for (const auto& tone : seen.tones) {
        tones.append(py::make_tuple(tone.frequency, tone.level_db));
    }
    return py::dict("level_db"_a = known(seen.level_db),
                    "peak"_a = seen.peak,
                    "clipped"_a = seen.clipped,
                    "tones"_a = tones,
                    "snr_db"_a = known(seen.snr_db),
                    "frequency_offset"_a = known(seen.frequency_offset),
                    "linewidth"_a = known(seen.linewidth),
                    "in_packet"_a = seen.in_packet);
}

//! With a plain msg_connect() the outer block would own itself, and never free its
//! buffers.
void export_port(gr::hier_block2& outer,
                 const gr::basic_block_sptr& inner,
                 const std::string& name,
                 bool is_input)
{
    const gr::basic_block_sptr borrowed(gr::basic_block_sptr(), &outer);
    const pmt::pmt_t port = pmt::mp(name);
    if (is_input) {
        outer.message_port_register_hier_in(port);
        outer.msg_connect(borrowed, port, inner, port);
    } else {
        outer.message_port_register_hier_out(port);
        outer.msg_connect(inner, port, borrowed, port);
    }
}

} // namespace

void bind_radio(py::module_& module)
{
    bind_packet_format(module);
    bind_packet_coder(module);
    module.def("_export_port",
               &export_port,
               "outer"_a,
               "inner"_a,
               "name"_a,
               "is_input"_a,
               "Makes a message port of an inner block that of a hierarchical one.");

    block_class<preamble_inserter>(
        module,
        "preamble_inserter",
        "Makes the modem's bursts (float) into packets for a radio (complex), with peaks "
        "of\nat most 0.8.\n\n"
        "`burst_tags` is 'uhd' (tx_sob, tx_eob), 'length' (packet_len), 'soapy' (the "
        "same,\n"
        "after a burst of zeros that the sink may drop) or 'none'. `padding` is the\n"
        "samples of silence to add after every packet.")
        .def(py::init(&preamble_inserter::make),
             "format"_a,
             "burst_tags"_a = "uhd",
             "padding"_a = 0);

    bind_packet_to_symbols(module);

    block_class<symbols_to_packet, gr::sync_block>(
        module,
        "symbols_to_packet",
        "Undoes packet_to_symbols, and publishes on 'pdus' the packets whose CRC-32 "
        "holds.\n\n"
        "The optional second input takes the decoder's soft output. With "
        "`keep_damaged`,\n"
        "damaged packets are published too, and all have 'crc_ok' and 'symbols'.")
        .def(py::init(&symbols_to_packet::make), "format"_a, "keep_damaged"_a = false)
        .def("packets", &symbols_to_packet::packets, "Intact packets so far.")
        .def("crc_errors", &symbols_to_packet::crc_errors, "Damaged packets so far.");

    block_class<packet_sync>(
        module,
        "packet_sync",
        "Finds packets in complex baseband, removes tones, DC and the carrier offset, "
        "and "
        "follows\n"
        "phase and clock drift. The outputs are I and Q of each of 1 or 2 antennas.")
        .def(py::init(&packet_sync::make), "format"_a, "antennas"_a = 1)
        .def("packets",
             &packet_sync::packets,
             "Packets of this format whose header was read.")
        .def("broken_off", &packet_sync::broken_off, "Those of packets() that broke off.")
        .def("bad_headers", &packet_sync::bad_headers, "Preambles with a damaged header.")
        .def("foreign_packets",
             &packet_sync::foreign_packets,
             "Packets of another code, waveform or version of the format.")
        .def(
            "snr_db", &packet_sync::snr_db, "Of the latest packet; NaN before the first.")
        .def("frequency_offset", &packet_sync::frequency_offset, "Likewise, in Hz.")
        .def(
            "observations",
            [](const packet_sync& self) { return to_dict(self.observations()); },
            "What it has seen so far; see sdr_receiver.observations().")
        .def("report_to",
             &packet_sync::report_to,
             "sink"_a,
             "Makes the block that gets these packets publish on its port 'status'. Call "
             "it\nbefore the flowgraph starts.");

    bind_relay_blocks(module);
}

} // namespace gr::uwbstc
