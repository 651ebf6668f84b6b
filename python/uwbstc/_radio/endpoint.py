# SPDX-License-Identifier: GPL-3.0-or-later
"""What every place has in common to which samples go, or from which they come."""

from collections.abc import Callable
from typing import Any, NamedTuple

import pmt
from gnuradio import blocks, gr

DEFAULT_RATE = 4e6

#: A block and the number of one of its outputs.
Port = tuple[Any, int]


class Tuning(NamedTuple):
    """The options of a radio. None stands for one that was not given."""

    frequency: float | None = None
    gain: float | None = None
    antenna: str | None = None
    clock: str | None = None
    bandwidth: float | None = None


class Endpoint:
    """The far end of a flowgraph."""

    name: str
    is_radio = False
    #: Whether it is a fault if no sample moves, and the words for that.
    must_move = True
    standstill: str

    def samples(self) -> int:
        """How many have passed on each channel since the flowgraph started."""
        raise NotImplementedError

    def started(self) -> None:
        """Called once the flowgraph has started, before running() lets packets be sent."""


class Sink(Endpoint):
    """Takes the streams of a transmitter."""

    standstill = "the samples were not taken"
    block: Any
    burst_tags = "none"
    #: The device's time in seconds, if it sends timed bursts.
    clock: Callable[[], float] | None = None
    #: Samples of silence that push the last packet out of the device's queue.
    flush_samples = 0
    #: It takes whole batches of so many samples, and leaves the rest of that silence.
    write_samples = 1

    def connect(self, graph: gr.top_block, transmitter: Any) -> None:
        """Adds this sink to a flowgraph."""
        raise NotImplementedError

    def samples(self) -> int:
        return self.block.nitems_read(0)

    def tend(self) -> None:
        """Called often while the flowgraph runs."""

    def finish(self, transmitter: Any, timeout: float) -> None:
        """Called once it has taken every sample. Raises unless they all get out."""

    def abandon(self) -> None:
        """Called if they did not."""


class Source(Endpoint):
    """Feeds the streams of a receiver."""

    standstill = "no samples came"
    sample_rate: float
    channels: int
    #: How long a recording is. None for a source that goes on until it is stopped.
    length: int | None = None
    #: The transmitter's settings, where they are known.
    sent_with: str | None = None
    #: What the user should know about the source.
    remarks: tuple[str, ...] = ()
    #: The block whose outputs are the channels.
    block: Any

    def connect(self, graph: gr.top_block) -> list[Port]:
        """Adds this source to a flowgraph, and gives its streams."""
        return [(self.block, channel) for channel in range(self.channels)]

    def samples(self) -> int:
        return self.block.nitems_written(0)

    def check(self) -> None:
        """Called once the flowgraph has ended. Raises if that was for a fault of the source."""

    def fault(self, code: Any, waveform: Any) -> str | None:
        """Why no packet was heard, if the source can tell."""
        return None


class Mailbox(gr.basic_block):
    """Without a handler, messages stay in the queue until the main thread fetches them."""

    _PORT = pmt.intern("in")

    def __init__(self, graph: gr.top_block, sender: Any, port: str) -> None:
        super().__init__("mailbox", in_sig=None, out_sig=None)
        self.message_port_register_in(self._PORT)
        graph.msg_connect(sender, port, self, "in")

    def fetch(self) -> list[Any]:
        """The messages that are waiting."""
        return [self.delete_head_nowait(self._PORT) for _ in range(self.nmsgs(self._PORT))]


def interleave(graph: gr.top_block, transmitter: Any, channels: int, sink: Any) -> None:
    """Connects streams to a sink whose items hold one sample of each."""
    if channels == 1:
        graph.connect(transmitter, sink)
        return
    joiner = blocks.streams_to_vector(gr.sizeof_gr_complex, channels)
    for channel in range(channels):
        graph.connect((transmitter, channel), (joiner, channel))
    graph.connect(joiner, sink)
