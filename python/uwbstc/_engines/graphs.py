# SPDX-License-Identifier: GPL-3.0-or-later
"""Builds and runs the flowgraphs of a link_setup."""

from collections.abc import Sequence
from typing import Any

from gnuradio import blocks, gr

from .. import uwbstc_python as core


class Graph:
    """A flowgraph that is built stage by stage, and that says why it failed."""

    def __init__(self, *sources: Any) -> None:
        self._top = gr.top_block()
        self._blocks = list(sources)
        #: The open outputs of the last stage, each as (block, port).
        self.ends = [end for source in sources for end in _outputs(source)]

    def add(self, block: Any, ends: Sequence[Any] | None = None) -> Any:
        """Feeds a block from `ends`, by default those of the last stage, and returns it."""
        for port, end in enumerate(self.ends if ends is None else ends):
            self._top.connect(end, (block, port))
        self._blocks.append(block)
        self.ends = _outputs(block)
        return block

    def add_paths(self, setup: core.link_setup, ebn0_db: float, seed: int) -> None:
        """Takes the transmit antennas to the receive antennas, over each of the link's paths."""
        sent = {core.link_path.source: self.ends}
        arriving = []
        for index, path in enumerate(setup.paths()):
            to_relay = path.receiver != core.link_path.destination
            self.add(core.multipath_channel(
                setup.waveform, setup.channel, len(sent[path.sender]),
                1 if to_relay else setup.antennas, ebn0_db, seed=(int(seed) + index) % 2**64,
                noise=path.adds_noise, gain=path.gain), sent[path.sender])
            if to_relay:
                self.add(core.relay(setup.code, setup.waveform, path.receiver, setup.fingers))
                sent[path.receiver] = self.ends
            else:
                arriving.append(self.ends)
        self.ends = [(self.add(blocks.add_ff(), ends), 0) if len(ends) > 1 else ends[0]
                     for ends in zip(*arriving)]

    def run(self) -> None:
        """Runs to the end of the input. Raises RuntimeError if a block ends the stream."""
        try:
            self._top.start()
        except RuntimeError as error:
            raise RuntimeError(
                f"the flowgraph could not start ({error}); it needs a thread and buffers for "
                "each block, so run fewer jobs, allow more memory, or use the fast engine"
            ) from error
        # run() would take Ctrl-C for the end of the stream.
        self._top.handle_sigint = False
        try:
            self._top.wait()
        finally:
            self._top.stop()
        for block in self._blocks:
            if hasattr(block, "error") and block.error():
                raise RuntimeError(block.error())


def _outputs(block: Any) -> list[Any]:
    return [(block, port) for port in range(block.output_signature().min_streams())]


def front_end_of(setup: core.link_setup) -> dict[str, Any]:
    """The arguments of correlator_bank."""
    return {name: getattr(setup, name)
            for name in ("code", "waveform", "antennas", "window", "fingers")}


def decoding_of(setup: core.link_setup) -> dict[str, Any]:
    """The arguments of decoder, and of receiver."""
    return {**front_end_of(setup), "receiver": setup.receiver, "csi": setup.csi,
            "burst": setup.burst}


def transmitting(setup: core.link_setup, symbols: Any) -> Graph:
    """A graph that ends in the transmit antennas."""
    graph = Graph(blocks.vector_source_i(symbols.tolist()))
    graph.add(core.transmitter(setup.code, setup.waveform, setup.burst, "symbols"))
    return graph
