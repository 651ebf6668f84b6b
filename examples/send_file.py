#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""Send a file through a simulated 2x2 UWB link over CM2, and check what arrives."""

import argparse
import sys
import threading
from pathlib import Path

import numpy as np
from gnuradio import blocks, gr, uwbstc
from tqdm import tqdm

# Every sample of the air is simulated, so a megabyte takes a minute or more.
MAX_BYTES = 16_000_000


def send(data: bytes, ebn0_db: float) -> bytes:
    """Return what the receiver makes of the data."""
    code = uwbstc.code.unitary(positions=4, theta=1)
    waveform = uwbstc.waveform.for_code(code)

    source = blocks.vector_source_b(list(data))
    transmitter = uwbstc.transmitter(code, waveform)
    channel = uwbstc.multipath_channel(waveform, uwbstc.channel_model.named("cm2"),
                                       tx_antennas=2, rx_antennas=2, ebn0_db=ebn0_db)
    receiver = uwbstc.receiver(code, waveform, antennas=2)
    sink = blocks.vector_sink_b()

    graph = gr.top_block()
    graph.connect(source, transmitter)
    for antenna in range(2):
        graph.connect((transmitter, antenna), (channel, antenna), (receiver, antenna))
    graph.connect(receiver, sink)

    graph.start()
    finished = threading.Event()

    def wait() -> None:
        graph.wait()
        finished.set()

    threading.Thread(target=wait).start()
    try:
        with tqdm(total=len(data), unit="B", unit_scale=True, leave=False, delay=1,
                  mininterval=0.2 if sys.stderr.isatty() else 10) as bar:
            while not finished.wait(0.2):
                bar.update(sink.nitems_read(0) - bar.n)
    finally:
        graph.stop()
        finished.wait()
    return bytes(sink.data())


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path, help=f"what to send; at most {MAX_BYTES:,} bytes")
    parser.add_argument("--out", type=Path, help="where to save the file if it arrives intact")
    parser.add_argument("--ebn0", type=float, default=30.0, help="Eb/N0 in dB (default: 30)")
    options = parser.parse_args()

    with options.file.open("rb") as file:
        sent = file.read(MAX_BYTES + 1)
    if len(sent) > MAX_BYTES:
        raise ValueError(f"{options.file} is larger than the limit of {MAX_BYTES:,} bytes")

    print(f"Sending {options.file} ({len(sent):,} bytes) over CM2 at Eb/N0 = {options.ebn0:g} dB",
          flush=True)
    received = send(sent, options.ebn0)
    if received != sent:
        common = min(len(sent), len(received))
        wrong = np.count_nonzero(np.frombuffer(sent, np.uint8, common)
                                 != np.frombuffer(received, np.uint8, common))
        print(f"Damaged: {len(received):,} bytes arrived, {wrong:,} of them wrong. The link has "
              "no error correction, so try a higher --ebn0.", file=sys.stderr)
        return 1
    print(f"All {len(received):,} bytes arrived intact.")
    if options.out:
        options.out.write_bytes(received)
    return 0


if __name__ == "__main__":
    try:
        sys.exit(main())
    except (OSError, ValueError) as error:
        sys.exit(f"send_file.py: {error}")
    except KeyboardInterrupt:
        sys.exit(130)
