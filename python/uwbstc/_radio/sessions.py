# SPDX-License-Identifier: GPL-3.0-or-later
"""The flowgraphs that send and receive a file, and the loops that tend them."""

import contextlib
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import pmt
from gnuradio import gr

from .endpoint import Sink, Source
from .file_parts import Collector
from .receiver import sdr_receiver
from .transmitter import sdr_transmitter

# Packets that wait ahead of the modem: enough for a radio never to run dry between polls.
_BACKLOG = 32
_POLL = 0.01
_PDUS = pmt.intern("pdus")


@contextlib.contextmanager
def _running(graph: gr.top_block) -> Iterator[threading.Event]:
    """Runs a flowgraph for as long as the context. The event tells that it has ended."""
    ended = threading.Event()

    def wait() -> None:
        gr.top_block_wait_unlocked(graph._impl)
        ended.set()

    graph.start()
    threading.Thread(target=wait, daemon=True).start()
    try:
        yield ended
    finally:
        if not ended.is_set():
            graph.stop()
            ended.wait()


def send(payloads: Iterable[bytes], code: Any, waveform: Any, sink: Sink, timeout: float,
         progress: Callable[[int], None]) -> int:
    """Sends packets, and returns how many. Fails if the sink takes none for `timeout` s."""
    transmitter = sdr_transmitter(code, waveform, sink.burst_tags, clock=sink.clock)
    graph = gr.top_block("uwbstc send")
    sink.connect(graph, transmitter)
    taken, last_taken = 0, time.monotonic()

    def tend(ended: threading.Event) -> None:
        nonlocal taken, last_taken
        if transmitter.packets() > taken:
            taken, last_taken = transmitter.packets(), time.monotonic()
            progress(taken)
        elif time.monotonic() - last_taken > timeout:
            raise RuntimeError(f"the samples were not taken for {timeout:g} s (see --timeout)")
        ended.wait(_POLL)

    try:
        with _running(graph) as ended:
            for payload, is_last in _mark_last(payloads):
                while transmitter.queued() >= _BACKLOG:
                    if ended.is_set():
                        raise RuntimeError("the samples could not be written")
                    tend(ended)
                transmitter.send(payload, padding=sink.flush_samples if is_last else 0)
            transmitter.close()
            while not ended.is_set():
                tend(ended)
    except BaseException:
        sink.abandon()
        raise
    sink.finish()
    progress(transmitter.packets())
    return transmitter.packets()


def _mark_last(payloads: Iterable[bytes]) -> Iterator[tuple[bytes, bool]]:
    rest = iter(payloads)
    current = next(rest, None)
    while current is not None:
        following = next(rest, None)
        yield current, following is None
        current = following


class _Mailbox(gr.basic_block):
    """Without a handler, messages stay in the queue until the main thread fetches them."""

    def __init__(self) -> None:
        super().__init__("mailbox", in_sig=None, out_sig=None)
        self.message_port_register_in(_PDUS)

    def fetch(self) -> Iterator[tuple[dict[str, Any], bytes]]:
        """The metadata and payload of each PDU that is waiting."""
        for _ in range(self.nmsgs(_PDUS)):
            pdu = self.delete_head_nowait(_PDUS)
            yield pmt.to_python(pmt.car(pdu)), bytes(pmt.u8vector_elements(pmt.cdr(pdu)))


class Reception:
    """Collects a file from a source, with the statistics of the link."""

    def __init__(self, code: Any, waveform: Any, source: Source, receiver: str) -> None:
        self.files = Collector()
        self.packets = 0
        self.skipped = 0  #: gaps in the sequence numbers
        self.snr_db: float | None = None  #: the mean so far
        self.frequency_offset: float | None = None  #: of the latest packet
        self.receiver = sdr_receiver(code, waveform, source.channels, receiver)
        self._source = source
        self._sequence: int | None = None

    @property
    def packets_lost(self) -> int:
        """Packets known to have been sent in vain: by the gaps in their numbers, or by
        the parts that are missing if those are more."""
        file = self.files.best()
        return max(self.skipped, file.missing if file else 0)

    def run(self, timeout: float, progress: Callable[[], None]) -> None:
        """Returns when a file has all its parts, when the source ends, or when a live one
        has brought no new part for `timeout` seconds."""
        graph = gr.top_block("uwbstc receive")
        mailbox = _Mailbox()
        self._source.connect(graph, self.receiver)
        graph.msg_connect(self.receiver, "pdus", mailbox, "pdus")
        last_news = time.monotonic()
        with _running(graph) as ended:
            while not self._source.is_live or time.monotonic() - last_news < timeout:
                is_over = ended.wait(_POLL)
                for metadata, payload in mailbox.fetch():
                    self._count(metadata)
                    if self.files.add(payload):
                        last_news = time.monotonic()
                    if (file := self.files.best()) and not file.missing:
                        is_over = True
                        break
                progress()
                if is_over:
                    return

    def _count(self, metadata: dict[str, Any]) -> None:
        self.packets += 1
        mean = self.snr_db or 0.0
        self.snr_db = mean + (metadata["snr_db"] - mean) / self.packets
        self.frequency_offset = metadata["frequency_offset"]
        if self._sequence is not None:  # A transmitter that starts anew counts from 0.
            self.skipped += max(0, metadata["sequence"] - self._sequence - 1)
        self._sequence = metadata["sequence"]
