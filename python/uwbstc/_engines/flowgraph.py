# SPDX-License-Identifier: GPL-3.0-or-later
"""The simulation engine that runs the real blocks."""

from collections.abc import Callable
from typing import Any

import numpy as np
from gnuradio import blocks

from .. import uwbstc_python as core
from .arrays import add_correlator, channels_in
from .graphs import Graph, decoding_of, transmitting
from .own_receiver import count_errors


class flowgraph_simulator:
    """Simulates a link by running its blocks on every sample.

    For one seed it sends the symbols of fast_simulator over the same channels. The noise
    differs, since the fast engine draws only what the receiver looks at.
    """

    def __init__(self, setup: core.link_setup) -> None:
        self._setup = setup
        self._twin = core.fast_simulator(setup)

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
        receiver = graph.add(core.receiver(**decoding_of(self._setup), item="symbols"))
        sink = graph.add(blocks.vector_sink_i(reserve_items=len(sent)))
        graph.run()
        decided = np.array(sink.data(), dtype=sent.dtype)
        if len(decided) != len(sent):
            raise RuntimeError(f"the flowgraph gave {len(decided)} of {len(sent)} symbols")
        return count_errors(self._setup, sent, decided, receiver.search_limit_hits())

    def _observe(self, ebn0_db: float, bursts: int, seed: int, take: Callable[..., None]) -> None:
        graph = self._arriving(self.symbols(bursts, seed), ebn0_db, seed)
        observed = add_correlator(graph, self._setup)
        graph.run()
        observations = observed()
        for burst, channel in zip(observations, channels_in(observations), strict=True):
            take(np.asarray(burst), *channel)

    def _arriving(self, sent: Any, ebn0_db: float, seed: int) -> Graph:
        graph = transmitting(self._setup, sent)
        graph.add_paths(self._setup, ebn0_db, seed)
        return graph
