# SPDX-License-Identifier: GPL-3.0-or-later
"""ZeroMQ as the air between two processes: the sender binds PUSH, the receiver connects PULL."""

from typing import Any

import numpy as np
from gnuradio import blocks, gr

from .endpoint import Port, Sink, Source, interleave
from .receiver import sdr_receiver

# Messages that a socket may queue. They have up to 64 KiB, and the socket of a sender that
# has finished waits only a second for its queue to drain.
_QUEUE = 16
_POLL_MS = 100
# Enough to hold a preamble, wherever a stream of the usual packets is joined.
_KEPT_SAMPLES = 1 << 19


def _open(kind: str, where: str, width: int) -> Any:
    try:
        from gnuradio import zeromq
    except ImportError:
        raise ImportError(f"{where} needs gr-zeromq, which this GNU Radio lacks") from None
    try:
        return getattr(zeromq, kind)(gr.sizeof_gr_complex, width, where.partition(":")[2],
                                     _POLL_MS, False, _QUEUE)
    except RuntimeError as error:
        raise RuntimeError(f"{where}: {error} (an address looks like "
                           "zmq:tcp://127.0.0.1:5555)") from None


class SocketSink(Sink):
    """Sends interleaved complex floats as fast as the receiver takes them."""

    def __init__(self, where: str, channels: int) -> None:
        self.name = where
        self._channels = channels
        self.block = _open("push_sink", where, channels)

    def connect(self, graph: gr.top_block, transmitter: Any) -> None:
        interleave(graph, transmitter, self._channels, self.block)


class _Beginning(gr.sync_block):
    """Keeps the first samples. A head block would end the stream after them."""

    def __init__(self) -> None:
        super().__init__("beginning", in_sig=[np.complex64], out_sig=None)
        self.kept = np.zeros(0, np.complex64)

    def work(self, inputs: list[Any], outputs: list[Any]) -> int:
        if self.kept.size < _KEPT_SAMPLES:
            self.kept = np.concatenate([self.kept, inputs[0]])
        return len(inputs[0])


class SocketSource(Source):
    """Takes what a SocketSink with as many channels sends, and gives up to two of them."""

    must_move = False  # The sender may not have started yet.

    def __init__(self, where: str, sample_rate: float, channels: int) -> None:
        self.name = where
        self.sample_rate = sample_rate
        self._width, self.channels = channels, min(channels, 2)
        self._socket = _open("pull_source", where, 1)
        self.block = blocks.stream_to_streams(gr.sizeof_gr_complex, channels)
        self._beginning = _Beginning()

    def connect(self, graph: gr.top_block) -> list[Port]:
        graph.connect(self._socket, self.block)
        graph.connect(self._socket, self._beginning)
        for spare in range(self.channels, self._width):
            graph.connect((self.block, spare), blocks.null_sink(gr.sizeof_gr_complex))
        return super().connect(graph)

    def fault(self, code: Any, waveform: Any) -> str | None:
        """The stream does not say how many channels it has, so this tries the other numbers."""
        if not self._beginning.kept.size:
            return f"no samples came from {self.name}"
        for width in sorted({1, 2, code.antennas()} - {self._width}):
            receiver = self._read_as(width, code, waveform)
            counts = receiver.statistics()
            if sum(counts.values()) > counts["bad_headers"] or receiver.observations()["in_packet"]:
                advice = f"give --rx {width}" if width <= 2 else "leave --rx out"
                return (f"the sender writes {width} channel{'s' * (width > 1)}, but this end reads "
                        f"{self._width}: {advice}"
                        + " and the sender's --code" * bool(counts["foreign_packets"]))
        return None

    def _read_as(self, width: int, code: Any, waveform: Any) -> sdr_receiver:
        channels = min(width, 2)
        graph, receiver = gr.top_block(), sdr_receiver(code, waveform, channels)
        for channel in range(channels):
            source = blocks.vector_source_c(self._beginning.kept[channel::width].tolist())
            graph.connect(source, (receiver, channel))
        graph.run()
        return receiver
