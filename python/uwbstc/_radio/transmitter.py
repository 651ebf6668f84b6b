# SPDX-License-Identifier: GPL-3.0-or-later
"""The hierarchical block from PDUs to a radio's complex baseband."""

import math
import weakref
from collections.abc import Callable
from typing import Any

import pmt
from gnuradio import gr

from .. import uwbstc_python as core

DEFAULT_LEAD = 0.1
_PDUS = pmt.intern("pdus")


def _streams(count: int) -> gr.io_signature:
    return gr.io_signature(count, count, gr.sizeof_gr_complex if count else 0)


class sdr_transmitter(gr.hier_block2):
    """Sends each PDU as a packet in complex baseband, with peaks of at most 0.8.

    The message input "pdus" takes byte PDUs. Their metadata may hold "tx_time" and
    "padding", as for packet_to_symbols. There is an output per transmit antenna of the code.

    Args:
        code: by default code.unitary().
        waveform: by default sdr_waveform().
        burst_tags: "uhd" (tx_sob and tx_eob), "length" (packet_len), "soapy" (the same, after
            a burst of zeros that the sink may drop) or "none".
        padding: samples of silence after every packet.
        clock: a function that gives the radio's time in seconds. With it, every packet gets
            a "tx_time" `lead` ahead, which keeps the two channels of a USRP aligned.
        fec: the error correction, "none" or "convolutional". Receivers need not be told.
        queue: the most PDUs that may wait. Others are dropped, counted and logged.
        lead: seconds that a timed packet gets for its way to the radio, at most 10. Every
            packet is delayed by it, and one that needs longer is late.
        max_delay: seconds, for live traffic. A PDU that finds delay() above it is dropped,
            counted and logged. With 0 none is, and a delay that keeps growing is logged; with
            math.inf not even that.
        turnaround: for a relay code, the seconds between a relay's listening and its speaking.
    """

    def __init__(self, code: Any = None, waveform: Any = None, burst_tags: str = "uhd",
                 padding: int = 0, clock: Callable[[], float] | None = None, fec: str = "none",
                 queue: int = 8192, lead: float = DEFAULT_LEAD, max_delay: float = 0.0,
                 turnaround: float = core.packet_format.default_turnaround) -> None:
        code = code or core.code.unitary()
        waveform = waveform or core.sdr_waveform()
        packets = core.packet_format(code, waveform, fec, turnaround)
        if clock and not callable(clock):
            raise TypeError(f"clock is {clock!r:.60}, but must be None or a function that gives "
                            "seconds, such as lambda: sink.get_time_now().get_real_secs()")
        super().__init__("sdr_transmitter", _streams(0), _streams(code.antennas()))
        # A clock often refers to the flowgraph, which would never be freed if C++ held it.
        self._clock, owner = clock, weakref.proxy(self)
        self._source = core.packet_to_symbols(
            packets, queue, (lambda: owner._clock()) if clock else None, padding, lead, max_delay)
        self._modem = core.transmitter(code, waveform, burst=packets.burst(), item="symbols",
                                       max_wait=math.inf)  # Packets fill whole bursts.
        self._inserter = core.preamble_inserter(packets, burst_tags, padding)
        self._source.watch(self._inserter)

        core._export_port(self.to_basic_block(), self._source, "pdus", is_input=True)
        self.connect(self._source, self._modem)
        for antenna in range(code.antennas()):
            self.connect((self._modem, antenna), (self._inserter, antenna), (self, antenna))

    def send(self, payload: bytes, padding: int = 0) -> None:
        """Queues a packet, as a PDU on the message input would. To lose none, set no
        max_delay, and wait while queued() is near the limit."""
        if len(payload) > core.packet_format.max_payload:
            raise ValueError(f"a packet holds at most {core.packet_format.max_payload} bytes, "
                             f"not {len(payload)}")
        if not 0 <= padding <= core.packet_format.max_padding:
            raise ValueError(f"padding must be from 0 to {core.packet_format.max_padding}, "
                             f"not {padding}")
        metadata = pmt.dict_add(pmt.make_dict(), pmt.intern("padding"), pmt.from_long(padding))
        pdu = pmt.cons(metadata, pmt.init_u8vector(len(payload), list(payload)))
        self._source._post(_PDUS, pdu)

    def close(self) -> None:
        """Ends the output once the queued packets are out, so that the flowgraph finishes."""
        done = pmt.cons(pmt.intern("done"), pmt.from_long(1))
        self._source._post(pmt.intern("system"), done)

    def queued(self) -> int:
        """Packets in the queue. Those in the modem's buffers show only in delay()."""
        return self._source.queued()

    def delay(self) -> float:
        """Seconds for which a PDU that came now would wait for the air, the lead included.

        With neither a clock nor a max_delay, it leaves out the buffers after this block.
        """
        return self._source.delay()

    def packets(self) -> int:
        """Packets taken from the queue so far."""
        return self._source.packets()

    def dropped(self) -> int:
        """PDUs that were not sent: they were faulty, or `queue` or `max_delay` was reached."""
        return self._source.dropped() + self._source.rejected()

    def booked_until(self) -> float:
        """With a clock: its time when the packets taken so far will be out."""
        return self._source.booked_until()
