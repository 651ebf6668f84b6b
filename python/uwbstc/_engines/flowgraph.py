# SPDX-License-Identifier: GPL-3.0-or-later
"""The simulation engine that runs the real blocks."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
import pmt
from gnuradio import blocks

from .. import uwbstc_python as core
from . import marks
from .arrays import add_correlator, burst_samples, channels_in
from .graphs import Graph, soft_bits, transmitting
from .own_receiver import checked_symbols, symbols_per_burst


class flowgraph_simulator:
    """Simulates a link by running its blocks on every sample.

    For one seed it sends the symbols of fast_simulator over the same channels. The noise
    differs, since the fast engine draws only what the receiver looks at, unless it must acquire.
    """

    def __init__(self, setup: core.link_setup) -> None:
        self._setup = setup
        self._twin = core.fast_simulator(setup)
        self._acquires = setup.timing == "acquire"
        self._per_burst = symbols_per_burst(setup)

    def receiver(self) -> str:
        """Return the receiver, with "auto" resolved."""
        return self._twin.receiver()

    def csi(self) -> str:
        """Return the channel knowledge, with "auto" resolved."""
        return self._twin.csi()

    def symbols(self, bursts: int, seed: int) -> Any:
        """Return the symbols that run() sends with these arguments."""
        return self._twin.symbols(bursts, seed)

    def run(self, ebn0_db: float, bursts: int, seed: int) -> core.burst_errors:
        """Send bursts back to back. The result depends on the arguments alone."""
        sent = self.symbols(bursts, seed)
        graph = self._arriving(sent, ebn0_db, seed)
        decoder, sink = graph.add_receiver(self._setup, len(sent))
        graph.run()
        return core._count_errors(self._setup, sent, self._in_sent_order(sink, bursts),
                                  decoder.search_limit_hits())

    def send(self, symbols: Any, ebn0_db: float, seed: int) -> core.soft_decisions:
        """As run(), with the same channels and noise, for whole bursts of your own symbols."""
        sent = checked_symbols(self._setup.code, np.ravel(symbols), "symbols holds")
        bursts, rest = divmod(len(sent), self._per_burst)
        if rest:
            raise ValueError(f"got {len(sent)} symbols, but must get whole bursts of "
                             f"{self._per_burst}")
        graph = self._arriving(sent, ebn0_db, seed)
        graph.add_front_end(self._setup, may_miss=True)
        decoder, sink = graph.add_decoder(self._setup, len(sent))
        llrs = graph.add_llr_sink(self._setup, decoder)
        graph.run()
        return core.soft_decisions(
            self._in_sent_order(sink, bursts),
            self._in_sent_order(llrs, bursts, soft_bits(self._setup.code)),
            decoder.search_limit_hits())

    def _in_sent_order(self, sink: Any, bursts: int, per_symbol: int = 1) -> Any:
        kind = np.float32 if isinstance(sink, blocks.vector_sink_f) else np.int32
        values, size = np.array(sink.data(), kind), self._per_burst * per_symbol
        if self._acquires:
            found = np.pad(values, (0, -len(values) % size)).reshape(-1, size)
            tags = [(tag.offset, tag.value) for tag in sink.tags() if str(tag.key) == marks.KEY]
            values = marks.in_sent_order(found, tags, bursts).ravel()
        if len(values) != bursts * size:
            raise RuntimeError(f"the flowgraph gave {len(values) // per_symbol} of "
                               f"{bursts * self._per_burst} symbols")
        return values

    def _observe(self, ebn0_db: float, bursts: int, seed: int, take: Callable[..., None]) -> None:
        graph = self._arriving(self.symbols(bursts, seed), ebn0_db, seed)
        observed = add_correlator(graph, self._setup, may_miss=True)
        graph.run()
        observations: Any = observed()
        channels = channels_in(observations)
        if self._acquires:
            tags = [(tag.offset, pmt.deserialize_str(tag.value)) for tag in observations.tags
                    if tag.key == marks.KEY]
            observations = marks.in_sent_order(np.asarray(observations), tags, bursts)
            # No tag tells of them, lest it give the start away.
            self._twin._observe(ebn0_db, bursts, seed,
                                lambda _, responses, noise: channels.append((responses, noise)))
        for burst, channel in zip(observations, channels, strict=True):
            take(np.asarray(burst), *channel)

    def _arriving(self, sent: Any, ebn0_db: float, seed: int) -> Graph:
        bursts = len(sent) // self._per_burst
        graph = transmitting(self._setup, sent,
                             marks.marks(bursts, self._per_burst) if self._acquires else ())
        if self._setup.clock_offset > 0 and not self._acquires:
            # The receiver reads the last burst for longer than a fast clock sends it.
            length = burst_samples(self._setup)
            graph.add_silence(bursts * length, math.ceil(1e-6 * self._setup.clock_offset * length))
        graph.add_paths(self._setup, self._twin, ebn0_db, seed, bursts)
        return graph
