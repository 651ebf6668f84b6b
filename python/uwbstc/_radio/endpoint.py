# SPDX-License-Identifier: GPL-3.0-or-later
"""What every place has in common to which samples go, or from which they come."""

from collections.abc import Callable
from typing import Any, NamedTuple

from gnuradio import blocks, gr

DEFAULT_RATE = 4e6


class Tuning(NamedTuple):
    """The options of a radio. None stands for one that was not given."""

    frequency: float | None = None
    gain: float | None = None
    antenna: str | None = None
    clock: str | None = None


class Sink:
    """Takes the streams of a transmitter."""

    burst_tags = "none"
    #: The device's time in seconds, if it sends timed bursts.
    clock: Callable[[], float] | None = None
    #: Samples of silence that push the last packet out of the device's queue.
    flush_samples = 0

    def connect(self, graph: gr.top_block, transmitter: Any) -> None:
        """Adds this sink to a flowgraph."""
        raise NotImplementedError

    def finish(self) -> None:
        """Called once the flowgraph has ended by itself."""

    def abandon(self) -> None:
        """Called instead if it was stopped."""


class Source:
    """Feeds the streams of a receiver."""

    sample_rate: float
    channels: int
    #: Whether it goes on until it is stopped, unlike a recording.
    is_live = True
    #: The transmitter's settings, where they are known.
    sent_with: str | None = None
    #: What the user should know about the source.
    remarks: tuple[str, ...] = ()

    def connect(self, graph: gr.top_block, receiver: Any) -> None:
        """Adds this source to a flowgraph."""
        raise NotImplementedError


def interleave(graph: gr.top_block, transmitter: Any, channels: int, sink: Any) -> None:
    """Connects streams to a sink whose items hold one sample of each."""
    if channels == 1:
        graph.connect(transmitter, sink)
        return
    joiner = blocks.streams_to_vector(gr.sizeof_gr_complex, channels)
    for channel in range(channels):
        graph.connect((transmitter, channel), (joiner, channel))
    graph.connect(joiner, sink)


def deinterleave(graph: gr.top_block, splitter: Any, channels: int, receiver: Any) -> None:
    """Connects the outputs of a splitter to a receiver, and drops those that it lacks."""
    used = receiver.input_signature().max_streams()
    for channel in range(channels):
        graph.connect((splitter, channel), (receiver, channel) if channel < used
                      else blocks.null_sink(gr.sizeof_gr_complex))
