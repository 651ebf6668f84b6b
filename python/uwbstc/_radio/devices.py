# SPDX-License-Identifier: GPL-3.0-or-later
"""Radios as the two ends of a link."""

import collections
import time
from typing import Any

import pmt
from gnuradio import blocks, gr

from .endpoint import Endpoint, Mailbox, Sink, Source, Tuning
from .running import StreamError
from .tuning import open_radio, restore_bandwidth

# What a USRP reports of a burst that did not get out whole.
_USRP_FAULTS = {"time_error": "late", "underflow": "short of samples",
                "underflow_in_packet": "short of samples", "seq_error": "damaged on the way",
                "seq_error_in_burst": "damaged on the way"}
# Seconds for its last report to arrive.
_REPORT_DELAY = 0.1
# The clock's resolution is far finer, and so is the silence that ends a packet.
_CLOCK_TOLERANCE = 1e-6


class _Radio(Endpoint):
    is_radio = True

    def __init__(self, where: str, sample_rate: float, channels: int, tuning: Tuning) -> None:
        self.name = where
        self.sample_rate = sample_rate
        self.channels = channels
        self._tuning = tuning
        self._device = open_radio(where, sample_rate, channels, tuning, isinstance(self, Sink))
        self.block = self._device.block

    def started(self) -> None:
        restore_bandwidth(self.name, self._device, self.sample_rate, self.channels, self._tuning)


class SoapySink(_Radio, Sink):
    """One stream without tags: given length tags, the sink loses samples when a write times out.

    Drivers drop their queue at close and do not tell how full it is. But once one has taken more
    silence than its queue holds, what came before is out.
    """

    #: More than the deepest queue known, LimeSuite's 2**22 samples.
    flush_samples = (1 << 22) + (1 << 19)
    #: If a write spans two of a HackRF's buffers and times out, the first part is sent twice.
    write_samples = 1 << 15

    def connect(self, graph: gr.top_block, transmitter: Any) -> None:
        for channel in range(self.channels):
            # The sink writes all that it finds, and this block's buffer has room for one batch.
            batcher = blocks.copy(gr.sizeof_gr_complex)
            batcher.set_output_multiple(self.write_samples)
            graph.connect((transmitter, channel), batcher, (self.block, channel))


class UhdSink(_Radio, Sink):
    """Timed bursts, which are out once the device's clock has passed them without complaint."""

    burst_tags = "uhd"
    against_lateness = "raise the --lead"

    def __init__(self, where: str, sample_rate: float, channels: int, tuning: Tuning) -> None:
        super().__init__(where, sample_rate, channels, tuning)
        block = self.block
        self.clock = self._now = lambda: block.get_time_now().get_real_secs()
        self._faults: collections.Counter[str] = collections.Counter()

    def connect(self, graph: gr.top_block, transmitter: Any) -> None:
        for channel in range(self.channels):
            graph.connect((transmitter, channel), (self.block, channel))
        self._reports = Mailbox(graph, self.block, "async_msgs")

    def tend(self) -> None:
        for report in self._reports.fetch():
            events = pmt.dict_ref(pmt.cdr(report), pmt.intern("event_code"), pmt.PMT_NIL)
            self._faults.update(words for event, words in _USRP_FAULTS.items()
                                if pmt.list_has(events, pmt.intern(event)))

    def finish(self, transmitter: Any, timeout: float) -> None:
        end = transmitter.booked_until() - _CLOCK_TOLERANCE
        deadline = time.monotonic() + max(end - self._now(), 0) + timeout
        while self._now() < end:
            if time.monotonic() > deadline:
                raise StreamError(f"{self.name}: the stream stalled: the device's clock has not "
                                  "reached the last burst (see --timeout)")
            time.sleep(0.01)
        time.sleep(_REPORT_DELAY)
        self.tend()
        if self._faults:
            reports = ", ".join(f"{words} ({count} report{'s' * (count > 1)})"
                                for words, count in self._faults.items())
            raise RuntimeError(f"{self.name}: not all samples were sent: bursts were {reports}; "
                               f"{(self.against_lateness + ', ') * ('late' in self._faults)}"
                               "lower the --sample-rate, or lighten the computer's load")


def radio_sink(where: str, sample_rate: float, channels: int, tuning: Tuning) -> Sink:
    """A transmitting radio."""
    if where.lower().startswith("uhd:"):
        return UhdSink(where, sample_rate, channels, tuning)
    return SoapySink(where, sample_rate, channels, tuning)


class RadioSource(_Radio, Source):
    """A receiving radio."""
