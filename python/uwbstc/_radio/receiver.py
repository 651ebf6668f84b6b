# SPDX-License-Identifier: GPL-3.0-or-later
"""The hierarchical block from a radio's complex baseband to PDUs."""

from typing import Any

from gnuradio import gr

from .. import uwbstc_python as core


def csi_for(code: Any) -> str:
    """How the decoder learns the channel."""
    if not code.training_codewords():
        return "none"
    # One training codeword, as STOMP has, is as noisy as the data, which costs 3 dB.
    is_scant = code.training_codewords() == 1 and not code.is_differential()
    return "decision-directed" if is_scant else "auto"


class sdr_receiver(gr.hier_block2):
    """Finds packets in complex baseband, and publishes those whose CRC holds.

    There is an input per receive antenna. The message output "pdus" gives byte PDUs with
    "sequence", "version", "snr_db", "frequency_offset", "sample" and "rx_time" in their
    metadata. It reads packets with and without error correction.

    The message output "status" gives a dictionary for each packet, good or damaged, and for
    each 0.1 s of samples without one. It has "locked", "sample", "ebn0_db", "responses",
    "clock_offset" (ppm), "snr_db", "pair_snr_db", "frequency_offset", "llrs", "sequence",
    "lost_packets" and the counts of statistics().

    Args:
        code, waveform: those of the transmitter.
        antennas: receive antennas, 1 or 2.
        receiver: how a differential code is decided, as for decoder; "auto" is "template".
        keep_damaged: for measuring errors. Packets whose CRC fails are published too, and all
            have "crc_ok" and "symbols", the decisions to compare with packet_format.symbols().
    """

    def __init__(self, code: Any = None, waveform: Any = None, antennas: int = 1,
                 receiver: str = "auto", keep_damaged: bool = False) -> None:
        code = code or core.code.unitary()
        waveform = waveform or core.sdr_waveform()
        packets = core.packet_format(code, waveform)
        if receiver == "known-channel":
            raise ValueError("the receiver known-channel exists only in simulations")
        if code.relays() and receiver not in ("auto", "ml"):
            raise ValueError(f"receiver is {receiver!r}, but must be auto or ml for a relay code")
        self._sync = (core.relay_combiner if code.relays() else core.packet_sync)(packets, antennas)
        super().__init__("sdr_receiver", gr.io_signature(antennas, antennas, gr.sizeof_gr_complex),
                         gr.io_signature(0, 0, 0))
        decoder = self._sync if code.relays() else self._add_modem(code, waveform, packets,
                                                                   antennas, receiver)
        self._sink = core.symbols_to_packet(packets, keep_damaged)

        for antenna in range(antennas):
            self.connect((self, antenna), (self._sync, antenna))
        self.connect(decoder, self._sink)
        self.connect((decoder, 1), (self._sink, 1))
        self._sync.report_to(self._sink)
        for port in ("pdus", "status"):
            core._export_port(self.to_basic_block(), self._sink, port, is_input=False)

    def _add_modem(self, code: Any, waveform: Any, packets: Any, antennas: int,
                   receiver: str) -> Any:
        """Connects a correlator bank and a decoder to the synchroniser, and gives the latter."""
        if receiver == "auto" and code.is_differential():
            receiver = "template"  # In so short a slot, weights gain nothing for their cost.
        # Every sample of the slot is kept: with pulses this short, echoes fall anywhere.
        front = (code, waveform, 2 * antennas, waveform.slot_samples() / waveform.sample_rate(), 0)
        bank = core.correlator_bank(*front)
        # The usual buffer holds two bursts, and would wake the decoder for each.
        bank.set_min_output_buffer(0, 8 * (packets.burst() + code.training_codewords()))
        decoder = core.decoder(*front, receiver, csi_for(code), packets.burst())
        for rail in range(2 * antennas):
            self.connect((self._sync, rail), (bank, rail))
        self.connect(bank, decoder)
        return decoder

    def statistics(self) -> dict[str, int]:
        """Counts so far: `packets` published, and those dropped as `crc_errors`, `broken_off`
        (samples went missing), `bad_headers` or `foreign_packets` (other settings)."""
        return {"packets": self._sink.packets(),
                "crc_errors": self._sink.crc_errors(),
                "broken_off": self._sync.broken_off(),
                "bad_headers": self._sync.bad_headers(),
                "foreign_packets": self._sync.foreign_packets()}

    def observations(self) -> dict[str, Any]:
        """What the receiver has seen so far, to tell why packets fail; None where unknown.

        From spot checks of all input: `level_db` (a tone of amplitude 1 has 0 dB), `peak` (the
        largest I or Q) and `clipped` (the share of those at full scale). `tones` lists those
        being cancelled as (Hz from the centre, dB), the strongest first. Of the latest preamble,
        even with a damaged header: `snr_db`, `frequency_offset` and `linewidth` (phase noise),
        both in Hz. `in_packet` tells whether the input so far stops inside a packet.
        """
        return self._sync.observations()

    def summary(self) -> str:
        """The state of the link in one line, for a label or a log."""
        counts = self.statistics()
        damaged = counts["crc_errors"] + counts["broken_off"] + counts["bad_headers"]
        line = f"{counts['packets']} good, {damaged} damaged"
        if counts["foreign_packets"]:
            line += f", {counts['foreign_packets']} with other settings"
        if self._sync.packets():
            line += (f", SNR {self._sync.snr_db():.1f} dB, "
                     f"carrier offset {self._sync.frequency_offset() / 1e3:+.1f} kHz")
        return line
