# SPDX-License-Identifier: GPL-3.0-or-later
"""The flowgraph that sends packets, and the loop that tends it."""

import math
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from gnuradio import gr

from .. import uwbstc_python as core
from .endpoint import Sink
from .running import Run, running
from .transmitter import DEFAULT_LEAD, sdr_transmitter

# Packets that wait ahead of the modem: enough for a radio never to run dry between polls.
_BACKLOG = 256


def send(payloads: Iterable[bytes], code: Any, waveform: Any, fec: str, sink: Sink, timeout: float,
         progress: Callable[[int], None], lead: float = DEFAULT_LEAD, channel: Any = None,
         turnaround: float = core.packet_format.default_turnaround) -> int:
    """Sends packets, and returns how many once all have left the sink.

    Fails if the sink takes no sample for `timeout` seconds. `progress` gets the samples so far.
    `channel` is a baseband_channel to put before the sink.
    """
    packets = core.packet_format(code, waveform, fec, turnaround)
    # A channel knows packets by their tags, and a sink that needs none passes over these.
    tags = "uhd" if channel and sink.burst_tags == "none" else sink.burst_tags
    transmitter = sdr_transmitter(code, waveform, tags, clock=sink.clock, fec=fec,
                                  lead=lead, turnaround=turnaround,
                                  max_delay=math.inf)  # The backlog is meant.
    graph = gr.top_block("uwbstc send")
    for antenna in range(code.antennas() if channel else 0):
        graph.connect((transmitter, antenna), (channel, antenna))
    sink.connect(graph, channel or transmitter)
    due = sink.flush_samples

    def tend(run: Run) -> bool:
        goes_on = run.pause()
        sink.tend()
        progress(run.samples)
        return goes_on

    try:
        with running(graph, sink, timeout) as run:
            for payload, is_last in _mark_last(payloads):
                while transmitter.queued() >= _BACKLOG:
                    if not tend(run):
                        raise OSError(f"{sink.name}: the samples could not be written")
                transmitter.send(payload, padding=sink.flush_samples if is_last else 0)
                due += packets.packet_samples(len(payload))
            transmitter.close()
            while tend(run):
                pass
            if due - run.samples >= sink.write_samples:
                raise OSError(f"{sink.name}: only {run.samples} of {due} samples could be written")
            sink.finish(transmitter, timeout)
    except BaseException:
        sink.abandon()
        raise
    return transmitter.packets()


def _mark_last(payloads: Iterable[bytes]) -> Iterator[tuple[bytes, bool]]:
    rest = iter(payloads)
    current = next(rest, None)
    while current is not None:
        following = next(rest, None)
        yield current, following is None
        current = following
