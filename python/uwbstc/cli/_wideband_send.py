# SPDX-License-Identifier: GPL-3.0-or-later
"""`uwbstc send --wideband`."""

import argparse
import itertools
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray
from tqdm import tqdm

from .._radio import file_parts
from .._support.units import format_quantity
from .._wideband import LENGTH_STEP, PACKET_SIZE
from .._wideband.layout import Layout
from .._wideband.sending import packet_pieces
from .._wideband.writers import Destination, Signal
from ._output import print_json
from ._transfer import read_file


def run(args: argparse.Namespace, code: Any, waveform: Any, options: str) -> int:
    """Writes the waveform of a file."""
    if args.file is None:
        raise ValueError("give a FILE to send")
    if args.repeat == 0:
        raise ValueError("--repeat 0 would make a file without end; let the generator loop")
    fec, rounds = args.fec or "none", args.repeat or 1
    layout = Layout(code, waveform, fec, args.preamble or 0)
    file = file_parts.OutgoingFile(read_file(args.file), args.packet_size or PACKET_SIZE)
    parts = file.manifest.parts
    samples = rounds * ((parts - 1) * layout.packet_samples(len(file.payload(0)))
                        + layout.packet_samples(len(file.payload(parts - 1))))
    step = args.length_step or LENGTH_STEP
    padding = np.zeros((code.antennas(), -samples % step), np.float32)
    samples += padding.shape[1]
    destination = Destination(args.to, Signal(
        layout.sample_rate, code.antennas(), samples, layout.coder.header_of(0, 0).version,
        options, layout.version))
    if any(path.exists() and path.samefile(args.file) for path in destination.files):
        raise ValueError(f"the waveform would overwrite {args.file}")

    payloads = [file.payload(index) for index in range(parts)] * rounds
    destination.write(_shown(itertools.chain(packet_pieces(layout, payloads), [padding]), samples))
    seconds, size = samples / layout.sample_rate, destination.data.stat().st_size
    if args.json:
        print_json({"packets": len(payloads), "parts": parts, "bytes": file.manifest.size,
                    "samples": samples, "seconds": seconds, "channels": code.antennas(),
                    "sample_rate": layout.sample_rate, "fec": fec, "length_step": step})
    else:
        print(f"Wrote {file.manifest.size} bytes as {len(payloads)} packet"
              f"{'s' * (len(payloads) > 1)}: {code.antennas()} x {samples} samples, "
              f"{format_quantity(float(f'{seconds:.3g}'), 's')} at "
              f"{format_quantity(layout.sample_rate, 'S/s')}, "
              f"{format_quantity(float(f'{size:.3g}'), 'B')} in {destination.data}.")
        print(f"Each of the generator's channels needs memory for {samples:,} samples, a multiple "
              f"of {step}.")
    return 0


def _shown(pieces: Iterable[NDArray[Any]], samples: int) -> Iterator[NDArray[Any]]:
    with tqdm(total=samples, unit="S", unit_scale=True, disable=None, leave=False) as bar:
        for piece in pieces:
            yield piece
            bar.update(piece.shape[1])
