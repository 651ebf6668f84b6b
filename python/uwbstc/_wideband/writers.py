# SPDX-License-Identifier: GPL-3.0-or-later
"""Writes samples piece by piece, in the formats that waveform generators are fed from."""

import shutil
import struct
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._io import sigmf
from .._io.writing import check_writable, replacing, write_whole
from .._support.units import format_quantity

_CSV_ROWS = 1 << 16


class Signal(NamedTuple):
    """What is known of the samples before the first is made."""

    sample_rate: float
    antennas: int
    samples: int  #: of each antenna
    packet_version: int
    sent_with: str
    wideband_format: int


Pieces = Iterable[NDArray[Any]]


def _write_raw(file: BinaryIO, _: Signal, pieces: Pieces) -> None:
    for piece in pieces:
        file.write(np.stack(list(piece), axis=1).astype("<f4", copy=False).data)


def _write_npy(file: BinaryIO, signal: Signal, pieces: Pieces) -> None:
    np.lib.format.write_array_header_1_0(file, {
        "descr": "<f4", "fortran_order": True, "shape": (signal.antennas, signal.samples)})
    _write_raw(file, signal, pieces)


def _write_mat(file: BinaryIO, signal: Signal, pieces: Pieces) -> None:
    """SciPy writes the small variables, but would want all samples at once."""
    import scipy.io

    scipy.io.savemat(file, {
        "sample_rate": signal.sample_rate, "wideband_format": signal.wideband_format,
        "packet_format": signal.packet_version, "sent_with": signal.sent_with})
    size = 4 * signal.antennas * signal.samples
    int8, int32, uint32, single, matrix, single_class = 1, 5, 6, 7, 14, 7
    head = struct.pack("<4I4I2I8s2I", uint32, 8, single_class, 0,
                       int32, 8, signal.antennas, signal.samples,
                       int8, len("samples"), b"samples", single, size)
    file.write(struct.pack("<2I", matrix, len(head) + size + size % 8) + head)
    _write_raw(file, signal, pieces)
    file.write(bytes(size % 8))


def _write_csv(file: BinaryIO, signal: Signal, pieces: Pieces) -> None:
    names = "".join(f",tx{antenna + 1}" for antenna in range(signal.antennas))
    file.write(f"time (s){names}\n".encode())
    row, done = b"%.12g" + b",%.7g" * signal.antennas + b"\n", 0
    for piece in pieces:
        for first in range(0, piece.shape[1], _CSV_ROWS):
            values = piece[:, first:first + _CSV_ROWS] + 0.0  # which makes -0 into 0
            times = (done + np.arange(values.shape[1])) / signal.sample_rate
            file.write(row * len(times) % tuple(np.vstack([times, values]).T.ravel().tolist()))
            done += len(times)


class _Format(NamedTuple):
    write: Callable[[BinaryIO, Signal, Pieces], None]
    most_bytes: int
    row_bytes: int = 0
    value_bytes: int = 4


_FORMATS = {**dict.fromkeys(sigmf.SUFFIXES, _Format(_write_raw, 8 * 10**9)),
            ".npy": _Format(_write_npy, 8 * 10**9),
            ".mat": _Format(_write_mat, 2 * 10**9),  # MATLAB's limit for a variable
            ".csv": _Format(_write_csv, 2 * 10**9, row_bytes=15, value_bytes=2)}
NAMES = "x.sigmf-meta, x.npy, x.mat or x.csv"


class Destination:
    """A file that is known to fit. It gets its name only when it is whole."""

    def __init__(self, name: str, signal: Signal) -> None:
        suffix = "." + name.lower().rpartition(".")[2]
        if suffix not in _FORMATS:
            raise ValueError(f"--wideband writes {NAMES}, not {name!r}")
        self._format, self._signal = _FORMATS[suffix], signal
        self._meta: Path | None
        self._meta, self.data = sigmf.paths(name) if suffix in sigmf.SUFFIXES else (
            None, Path(name))
        self.files = [path for path in (self.data, self._meta) if path]
        size = signal.samples * (self._format.row_bytes
                                 + signal.antennas * self._format.value_bytes)
        if size > self._format.most_bytes:
            raise ValueError(
                f"{self.data} would take {_bytes(size)}, but the limit for {suffix} is "
                f"{_bytes(self._format.most_bytes)}: send a smaller file, or use a shorter "
                "--slot or --frame, or a denser code such as real-golden")
        for path in self.files:
            if path.exists() and not path.is_file():
                raise OSError(f"{path} is not a regular file")
            check_writable(path)
        free = shutil.disk_usage(self.data.resolve().parent).free
        if size > free:
            raise OSError(f"{self.data} would take {_bytes(size)}, and its disk has "
                          f"{_bytes(free)} free")

    def write(self, pieces: Pieces) -> None:
        """Takes pieces [antenna][time]."""
        with replacing(self.data) as file:
            self._format.write(file, self._signal, pieces)
        if self._meta:
            write_whole(self._meta, _metadata(self._signal).encode())


def _bytes(count: int) -> str:
    return format_quantity(float(f"{count:.3g}"), "B")


def _metadata(signal: Signal) -> str:
    return sigmf.metadata_text(sigmf.Recording(
        "rf32_le", signal.sample_rate, signal.antennas, signal.sent_with, signal.packet_version,
        wideband_format=signal.wideband_format))
