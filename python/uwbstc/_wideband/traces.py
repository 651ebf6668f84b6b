# SPDX-License-Identifier: GPL-3.0-or-later
"""What every file reader gives: rows of numbers that stay on the disk until they are needed."""

import math
import os
import re
import shutil
import tempfile
from collections.abc import Callable, Sequence
from functools import partial
from typing import IO, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._support.errors import BadFileError

MOST_TRACES = 64
#: A shorter array describes the capture, and is no part of it.
SHORTEST_TRACE = 1024

# How oscilloscopes and their users name the rate, or the time between samples.
_RATE_KEYS = ("samplerate", "samplingrate", "samprate", "rate", "fs")
_INTERVAL_KEYS = ("sampleinterval", "xinc", "xincrement", "increment", "signalresolution",
                  "deltasecond", "tinterval", "dt")


class Trace(NamedTuple):
    """A channel's samples, or their times."""

    name: str
    length: int
    read: Callable[[int, int], NDArray[Any]]  #: from the first sample and their number


class Contents(NamedTuple):
    """What a file holds."""

    traces: list[Trace]
    sample_rate: float | None = None  #: if a number in the file states it
    remarks: tuple[str, ...] = ()
    sent_with: str | None = None


def stated_rate(numbers: Sequence[tuple[str, float]]) -> float | None:
    """The sample rate that named numbers give. A name may have groups and dots in front."""
    rates = []
    for name, value in numbers:
        key = re.sub("[^a-z]", "", name.rpartition(".")[2].lower())
        if key in _RATE_KEYS + _INTERVAL_KEYS:
            if not 0 < value < math.inf:
                raise BadFileError(f"{name!r:.60} is {value:g}, but must be above 0")
            rates.append(value if key in _RATE_KEYS else 1 / value)
    if rates and max(rates) > 1.001 * min(rates):
        raise BadFileError(f"it states sample rates from {min(rates):g} to {max(rates):g}")
    return rates[0] if rates else None


def check_array(name: str, dtype: np.dtype[Any], shape: Sequence[int]) -> None:
    """Refuses what is not a few long rows or columns of real numbers."""
    if dtype.kind not in "iuf":
        raise BadFileError(f"{name!r:.60} has the type {dtype!s:.60}, but must be real numbers")
    axes = sorted(size for size in shape if size != 1)
    if len(axes) > 2 or math.prod(axes[:-1]) > MOST_TRACES:
        raise BadFileError(f"{name!r:.60} has the shape {tuple(shape)}, but must have one axis "
                           f"of time, and at most one of up to {MOST_TRACES} channels")


def check_room(size: int) -> None:
    """Refuses to unpack more bytes than are left free for temporary files."""
    folder = tempfile.gettempdir()
    if size > shutil.disk_usage(folder).free:
        raise BadFileError(f"it unpacks to more than {folder} has room for: set TMPDIR to a "
                           "larger folder")


def stored_traces(name: str, file: IO[bytes], offset: int, dtype: np.dtype[Any],
                  shape: Sequence[int]) -> list[Trace]:
    """The traces of an array in C order. Time is its longer axis."""
    check_array(name, dtype, shape)
    size = math.prod(shape) * dtype.itemsize
    if min(shape, default=0) < 0 or offset + size > os.fstat(file.fileno()).st_size:
        raise BadFileError(f"the file ends before {name!r:.60} of shape {tuple(shape)} does")
    rows, columns = [1, 1, *(length for length in shape if length != 1)][-2:]

    def items(first: int, count: int) -> NDArray[Any]:
        # Not a memory map, whose pages would count as the process's memory.
        file.seek(offset + first * dtype.itemsize)
        return np.frombuffer(file.read(count * dtype.itemsize), dtype)

    def row(index: int, first: int, count: int) -> NDArray[Any]:
        return items(index * columns + first, count)

    def column(index: int, first: int, count: int) -> NDArray[Any]:
        return items(first * columns, count * columns)[index::columns]

    return [Trace(name, max(rows, columns), partial(row if rows <= columns else column, index))
            for index in range(min(rows, columns))]
