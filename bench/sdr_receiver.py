# SPDX-License-Identifier: GPL-3.0-or-later
"""The whole SDR receiver on two channels, beside GNU Radio's preamble correlator alone.

Both read the same samples from files in the page cache, and both are charged for that.
"""

import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio import blocks, digital, gr, uwbstc
from timing import Job, rates

TOP_RATE = 30.72e6
PACKETS = 20
PACKET_BYTES = 512
REPEATS = 8


def back_to_back_packets(fec: str) -> np.ndarray:
    """Two channels of packets without gaps, mixed and 120 kHz off."""
    transmitter, graph = uwbstc.sdr_transmitter(fec=fec), gr.top_block()
    sinks = [blocks.vector_sink_c() for _ in range(2)]
    for antenna, sink in enumerate(sinks):
        graph.connect((transmitter, antenna), sink)
    for _ in range(PACKETS):
        transmitter.send(bytes(PACKET_BYTES))
    transmitter.close()
    graph.run()
    mixed = np.array([[1, 1j], [0.6 - 0.8j, -1]]) @ np.array([sink.data() for sink in sinks])
    return mixed * np.exp(2j * np.pi * 0.03 * np.arange(mixed.shape[1]))


def correlators(graph: gr.top_block, sources: list[Any]) -> None:
    """The baseline: a corr_est_cc with a 1024-sample preamble on each channel."""
    preamble = np.random.default_rng(1).choice([-1, 1], 1024).tolist()
    for source in sources:
        graph.connect(source, digital.corr_est_cc(preamble, 1, 0),
                      blocks.null_sink(gr.sizeof_gr_complex))


def from_files(files: list[Path], attach: Callable[[gr.top_block, list[Any]], None]) -> Job:
    """A flowgraph that reads a file for each channel."""
    graph = gr.top_block()
    attach(graph, [blocks.file_source(gr.sizeof_gr_complex, str(file)) for file in files])
    return files[0].stat().st_size / gr.sizeof_gr_complex, graph.run


def compare(samples: np.ndarray, packets: int) -> list[float]:
    """Samples per channel and CPU second: of the baseline, and of our receiver."""
    receivers = []

    def ours(graph: gr.top_block, sources: list[Any]) -> None:
        receivers.append(uwbstc.sdr_receiver(antennas=2))
        for antenna, source in enumerate(sources):
            graph.connect(source, (receivers[-1], antenna))

    with tempfile.TemporaryDirectory() as folder:
        files = [Path(folder, f"channel{channel}") for channel in range(2)]
        for row, file in zip(samples, files):
            np.tile(row.astype(np.complex64), REPEATS).tofile(file)
        both = rates(lambda: from_files(files, correlators), lambda: from_files(files, ours))
    if any(each.statistics()["packets"] != packets * REPEATS for each in receivers):
        raise RuntimeError(f"the receiver got {receivers[-1].statistics()}")
    return both


def with_noise(signal: np.ndarray) -> np.ndarray:
    """20 dB below the peak of a pulse."""
    parts = np.random.default_rng(0).normal(0, 0.08 / np.sqrt(2), (*signal.shape, 2))
    return signal + parts @ [1, 1j]


def measure() -> dict[str, list[float]]:
    """The result of compare() for each kind of input."""
    plain, coded = back_to_back_packets("none"), back_to_back_packets("convolutional")
    tone = 0.4 * np.exp(0.7j * np.arange(coded.shape[1]))
    return {"noise": compare(with_noise(0 * plain), 0),
            "back-to-back packets": compare(with_noise(plain), PACKETS),
            "coded packets": compare(with_noise(coded), PACKETS),
            "coded packets and a tone": compare(with_noise(coded + tone), PACKETS)}
