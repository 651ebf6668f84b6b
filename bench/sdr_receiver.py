#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""The whole SDR receiver on two channels, beside GNU Radio's preamble correlator alone.

Usage: tools/run python3 bench/sdr_receiver.py [--receiver NAME]

Both read the same samples from files in the page cache, and both are charged for that.
The figures are CPU time of all threads, from the best of several runs.
"""

import argparse
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio import blocks, digital, gr, uwbstc

TOP_RATE = 30.72e6
PACKETS = 20
PACKET_BYTES = 512
REPEATS = 8
RUNS = 5


def back_to_back_packets() -> np.ndarray:
    """Two channels of packets without gaps, mixed and 120 kHz off."""
    transmitter, graph = uwbstc.sdr_transmitter(), gr.top_block()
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


def cpu_seconds(files: list[Path], attach: Callable[[gr.top_block, list[Any]], None]) -> float:
    """The CPU time of one run of a flowgraph."""
    graph = gr.top_block()
    attach(graph, [blocks.file_source(gr.sizeof_gr_complex, str(file)) for file in files])
    start = time.process_time()
    graph.run()
    return time.process_time() - start


def compare(samples: np.ndarray, packets: int, decision: str) -> tuple[float, float]:
    """Samples per channel and CPU second: of the baseline, and of our receiver."""
    receivers = []

    def ours(graph: gr.top_block, sources: list[Any]) -> None:
        receivers.append(uwbstc.sdr_receiver(antennas=2, receiver=decision))
        for antenna, source in enumerate(sources):
            graph.connect(source, (receivers[-1], antenna))

    with tempfile.TemporaryDirectory() as folder:
        files = [Path(folder, f"channel{channel}") for channel in range(2)]
        for row, file in zip(samples, files):
            np.tile(row.astype(np.complex64), REPEATS).tofile(file)
        times = [(cpu_seconds(files, correlators), cpu_seconds(files, ours)) for _ in range(RUNS)]
    if any(each.statistics()["packets"] != packets * REPEATS for each in receivers):
        raise RuntimeError(f"the receiver got {receivers[-1].statistics()}")
    baseline, receiver = samples.shape[1] * REPEATS / np.min(times, axis=0)
    return baseline, receiver


def measure(decision: str = "auto") -> dict[str, tuple[float, float]]:
    """The result of compare() for each kind of input."""
    signal = back_to_back_packets()
    noise = np.random.default_rng(0).normal(0, 0.08 / np.sqrt(2), (*signal.shape, 2)) @ [1, 1j]
    return {"noise": compare(noise, 0, decision),
            "back-to-back packets": compare(signal + noise, PACKETS, decision)}


def main() -> None:
    """Prints the table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--receiver", default="auto")
    print(f"{'input':22}{'baseline MS/s':>15}{'ours MS/s':>11}{'ratio':>7}  real time, 30.72 MS/s")
    for name, (baseline, ours) in measure(parser.parse_args().receiver).items():
        print(f"{name:22}{baseline / 1e6:15.1f}{ours / 1e6:11.1f}{ours / baseline:7.2f}"
              f"  {ours / TOP_RATE:.2f} x")


if __name__ == "__main__":
    main()
