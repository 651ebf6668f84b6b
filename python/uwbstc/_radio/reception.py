# SPDX-License-Identifier: GPL-3.0-or-later
"""The flowgraph that receives packets, and the loop that tends it."""

import time
from collections.abc import Callable
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from .. import uwbstc_python as core
from .._support.path_names import path_names
from .endpoint import Mailbox, Source
from .receiver import sdr_receiver
from .resampling import check_rates, resampled
from .responses import Responses, without_pulse
from .running import running

# A radio that has given no sample for so many seconds has stalled.
_LONGEST_PAUSE = 2.0


def skipped_between(before: int, sequence: int) -> int:
    """The packets between two sequence numbers. A sender that starts anew counts from 0."""
    return sequence if sequence < before else max(sequence - before - 1, 0)


class Reception:
    """Takes packets from a source, with the statistics of the link."""

    def __init__(self, code: Any, waveform: Any, source: Source, receiver: str,
                 keep_damaged: bool = False, responses: Responses | None = None) -> None:
        check_rates(source.sample_rate, waveform.sample_rate())
        self.code, self.waveform, self.source = code, waveform, source
        self.packets = 0
        self.skipped = 0  #: gaps in the sequence numbers
        self.snr_db: float | None = None  #: the mean so far
        self.latest: dict[str, Any] = {}  #: the metadata of the latest packet
        self.responses = responses  #: gets those of every packet whose header was read
        self._latest_bytes = 0
        self._paths = path_names(code, source.channels)
        self._pair_snrs = np.zeros(len(self._paths)).reshape(source.channels, -1)  # their sums
        self._locks = 0
        self.receiver = sdr_receiver(code, waveform, source.channels, receiver, keep_damaged)

    @property
    def pair_snr_db(self) -> list[list[float]] | None:
        """[receive channel][transmit antenna or node]: the mean power so far, over the noise."""
        if not self._locks:
            return None
        return [list(map(float, row)) for row in 10 * np.log10(self._pair_snrs / self._locks)]

    @property
    def wants_responses(self) -> bool:
        """Whether any more would be kept."""
        return self.responses is not None and self.responses.has_room

    def pair_summary(self) -> str:
        """The same in a line; empty if there is only one pair."""
        pairs = [f"{name} {snr_db:.1f} dB"
                 for name, snr_db in zip(self._paths, np.ravel(self.pair_snr_db or []))]
        return f"SNR of each antenna pair: {', '.join(pairs)}" if len(pairs) > 1 else ""

    def latest_end(self) -> tuple[int, int]:
        """The sample at which the latest packet ends, and its length. Before any, 0 and the
        length of the shortest."""
        fec = core.packet_format.fec_of(self.latest.get("version", 1))
        packets = core.packet_format(self.code, self.waveform, fec)
        length = packets.packet_samples(self._latest_bytes)
        return self.latest["sample"] + length if self.latest else 0, length

    def run(self, take: Callable[[dict[str, Any], bytes], bool], is_done: Callable[[], bool],
            timeout: float, progress: Callable[[], None]) -> None:
        """Hands `take` the metadata and payload of each packet; it tells whether that was news.

        Returns when is_done(), when a recording ends, or when another source has brought no
        news for `timeout` seconds.
        """
        graph, source = gr.top_block("uwbstc receive"), self.source
        streams = resampled(graph, source.connect(graph), source.sample_rate,
                            self.waveform.sample_rate())
        for antenna, stream in enumerate(streams):
            graph.connect(stream, (self.receiver, antenna))
        mailbox, statuses = (Mailbox(graph, self.receiver, port) for port in ("pdus", "status"))
        with running(graph, source, timeout) as run:
            last_news, goes_on = time.monotonic(), True
            while goes_on:
                goes_on = run.pause()
                pdus = mailbox.fetch()
                for status in statuses.fetch():  # A packet's status comes before its PDU.
                    self._note_channel(status)
                for pdu in pdus:
                    payload = bytes(pmt.u8vector_elements(pmt.cdr(pdu)))
                    self._count(pmt.to_python(pmt.car(pdu)), len(payload))
                    if take(self.latest, payload):
                        last_news = time.monotonic()
                    if is_done():
                        goes_on = False
                        break
                progress()
                if goes_on and source.length is None and time.monotonic() - last_news > timeout:
                    if source.must_move:
                        run.require_movement(min(timeout / 2, _LONGEST_PAUSE))
                    return
        source.check()

    def _note_channel(self, status: Any) -> None:
        def field(name: str) -> Any:
            return pmt.dict_ref(status, pmt.intern(name), pmt.PMT_NIL)

        if not pmt.to_bool(field("locked")):
            return
        shape = self._pair_snrs.shape
        snrs_db = np.reshape(pmt.f32vector_elements(field("pair_snr_db")), shape)
        self._pair_snrs += 10 ** (snrs_db / 10)
        self._locks += 1
        if self.responses and self.wants_responses:
            taps = without_pulse(np.array(pmt.to_python(field("responses"))),
                                 np.array(self.waveform.pulse()), pmt.to_double(field("snr_db")))
            self.responses.add(taps.reshape(*shape, -1))

    def _count(self, metadata: dict[str, Any], length: int) -> None:
        self.packets += 1
        mean = self.snr_db or 0.0
        self.snr_db = mean + (metadata["snr_db"] - mean) / self.packets
        if self.latest:
            self.skipped += skipped_between(self.latest["sequence"], metadata["sequence"])
        self.latest, self._latest_bytes = metadata, length
