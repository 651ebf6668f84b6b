# SPDX-License-Identifier: GPL-3.0-or-later
"""ZeroMQ as the air between two processes: the sender binds PUSH, the receiver connects PULL."""

from typing import Any

from gnuradio import blocks, gr, zeromq

from .endpoint import Sink, Source, deinterleave, interleave

# Messages that a socket may queue. They have up to 64 KiB, and the socket of a sender that
# has finished waits only a second for its queue to drain.
_QUEUE = 16
_POLL_MS = 100


def _open(block: Any, address: str, channels: int) -> Any:
    try:
        return block(gr.sizeof_gr_complex, channels, address, _POLL_MS, False, _QUEUE)
    except RuntimeError as error:
        raise RuntimeError(f"zmq:{address}: {error} (an address looks like "
                           "zmq:tcp://127.0.0.1:5555)") from None


class SocketSink(Sink):
    """Sends interleaved complex floats as fast as the receiver takes them."""

    def __init__(self, address: str, channels: int) -> None:
        self._channels = channels
        self._socket = _open(zeromq.push_sink, address, channels)

    def connect(self, graph: gr.top_block, transmitter: Any) -> None:
        interleave(graph, transmitter, self._channels, self._socket)


class SocketSource(Source):
    """Takes what a SocketSink with as many channels sends."""

    def __init__(self, address: str, sample_rate: float, channels: int) -> None:
        self.sample_rate = sample_rate
        self.channels = channels
        self._socket = _open(zeromq.pull_source, address, channels)

    def connect(self, graph: gr.top_block, receiver: Any) -> None:
        splitter = blocks.vector_to_streams(gr.sizeof_gr_complex, self.channels)
        graph.connect(self._socket, splitter)
        deinterleave(graph, splitter, self.channels, receiver)
