# SPDX-License-Identifier: GPL-3.0-or-later
"""The simulation engine that runs the real blocks."""

from typing import Any

import numpy as np
from gnuradio import blocks, gr

from .. import uwbstc_python as core
from .modem import first_error, receiver, transmitter


def _bits_set(values: np.ndarray) -> np.ndarray:
    octets = np.ascontiguousarray(values, dtype=np.uint16).view(np.uint8)
    return np.unpackbits(octets, axis=1).sum(axis=1)


def _run(graph: gr.top_block) -> None:
    try:
        graph.start()
    except RuntimeError as error:
        raise RuntimeError(
            f"the flowgraph could not start ({error}); it needs a thread and buffers for each "
            "block, so run fewer jobs, allow more memory, or use the fast engine") from error
    # run() would take Ctrl-C for the end of the stream.
    graph.handle_sigint = False
    try:
        graph.wait()
    finally:
        graph.stop()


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

    def run(self, ebn0_db: float, bursts: int, seed: int) -> core.burst_errors:
        """Send bursts back to back. The result depends on the arguments alone."""
        setup = self._setup
        sent = self._twin.symbols(bursts, seed)
        sender = transmitter(setup.code, setup.waveform, setup.burst, "symbols")
        destination = receiver(setup.code, setup.waveform, setup.antennas, setup.window,
                               setup.fingers, setup.receiver, setup.csi, setup.burst, "symbols")
        sink = blocks.vector_sink_i(reserve_items=len(sent))
        graph = gr.top_block()
        graph.connect(blocks.vector_source_i(sent.tolist()), sender)
        between = self._connect_channels(graph, sender, destination, ebn0_db, seed)
        graph.connect(destination, sink)
        _run(graph)

        decided = np.array(sink.data(), dtype=sent.dtype)
        if len(decided) != len(sent):
            raise RuntimeError(first_error([sender, *between, destination])
                               or f"the flowgraph gave {len(decided)} of {len(sent)} symbols")
        wrong = (sent ^ decided).reshape(bursts, setup.burst * setup.code.symbols_per_codeword())
        return core.burst_errors(np.count_nonzero(wrong, axis=1).tolist(),
                                 _bits_set(wrong).tolist(), destination.search_limit_hits())

    def _connect_channels(self, graph: gr.top_block, sender: transmitter, destination: Any,
                          ebn0_db: float, seed: int) -> list[Any]:
        """Join the ends directly and through each relay; return the blocks in between."""
        setup = self._setup
        code = setup.code

        def channel(hop: int, antennas: int, noise: bool, gain: float) -> Any:
            return core.multipath_channel(
                setup.waveform, setup.channel, code.antennas(), antennas, ebn0_db,
                seed=(int(seed) + hop) % 2**64, noise=noise, gain=gain)

        direct = channel(0, setup.antennas, True, 1.0)
        for antenna in range(code.antennas()):
            graph.connect((sender, antenna), (direct, antenna))
        arriving, relaying = [direct], []
        for index in range(code.relays()):
            rho = setup.uplink_gains[index] if setup.uplink_gains else 1.0
            lambda_ = setup.downlink_gains[index] if setup.downlink_gains else 1.0
            relaying += [channel(2 * index + 1, 1, True, rho),
                         core.relay(code, setup.waveform, index, setup.fingers)]
            arriving.append(channel(2 * index + 2, setup.antennas, False, lambda_))
            graph.connect(sender, *relaying[-2:], arriving[-1])

        for antenna in range(setup.antennas):
            output = (direct, antenna)
            if relaying:
                output = (blocks.add_ff(), 0)
                for port, path in enumerate(arriving):
                    graph.connect((path, antenna), (output[0], port))
            graph.connect(output, (destination, antenna))
        return relaying + arriving
