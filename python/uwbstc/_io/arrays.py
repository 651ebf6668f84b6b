# SPDX-License-Identifier: GPL-3.0-or-later
"""What every reader gives: arrays whose numbers stay on the disk until they are needed."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from .._support.errors import BadFileError
from .blobs import Blob

#: Numbers that may be in memory at once.
MAX_VALUES = 1 << 23
MOST_VARIABLES = 100_000


def check_size(values: int) -> None:
    """Raises BadFileError if there are too many numbers to hold."""
    if values > MAX_VALUES:
        raise BadFileError(f"there are {values} values, but at most {MAX_VALUES} are allowed")


@dataclass(frozen=True)
class Array:
    """A variable, or the samples of some channels."""

    name: str  #: with dots between the parts of a struct's or group's name
    shape: tuple[int, ...]
    dtype: np.dtype[Any]
    #: Takes the first and the number of some values, in the order in which they are stored.
    items: Callable[[int, int], NDArray[Any]]
    is_fortran: bool = False
    #: What the format says its axes are, if it does: "channel", "segment" and "time".
    axes: tuple[str, ...] = ()

    @property
    def size(self) -> int:
        """The number of values."""
        return math.prod(self.shape)

    def load(self) -> NDArray[Any]:
        """All of it, unless that is too much."""
        check_size(self.size * len(self.dtype.names or "1"))
        if self.size * self.dtype.itemsize == 0:
            return np.empty(0)
        return self.items(0, self.size).reshape(self.shape, order="F" if self.is_fortran else "C")

    def scaled(self, gain: float, offset: float = 0.0) -> Array:
        """With gain * value + offset, as floats, for each value."""
        dtype = np.dtype("f8" if self.dtype.itemsize > 4 else "f4")

        def items(first: int, count: int) -> NDArray[Any]:
            with np.errstate(over="ignore", invalid="ignore"):
                values = self.items(first, count).astype(dtype)
                return values * dtype.type(gain) + dtype.type(offset)
        return replace(self, dtype=dtype, items=items)


def stored(name: str, file: Blob, dtype: DTypeLike, shape: Sequence[int], **others: Any) -> Array:
    """The array at the start of a blob."""
    kind = np.dtype(dtype)
    if min(shape, default=0) < 0 or math.prod(shape) * kind.itemsize > file.size:
        raise BadFileError(f"the file ends before {f'{name!r:.60}' if name else 'its array'} of "
                           f"shape {tuple(shape)} does")
    return Array(name, tuple(shape), kind, lambda first, count: np.frombuffer(
        file.read(first * kind.itemsize, count * kind.itemsize), kind), **others)


def end_to_end(parts: Sequence[Array], length: int | None = None) -> Array:
    """A row of their values. With `length`, NaN pads each to that."""
    starts = np.cumsum([0, *(part.size if length is None else length for part in parts)])
    dtype = np.result_type(*{part.dtype for part in parts}, *[float] * (length is not None))

    def items(first: int, count: int) -> NDArray[Any]:
        values = np.zeros(count, dtype) if length is None else np.full(count, np.nan, dtype)
        for index in range(int(np.searchsorted(starts, first, "right")) - 1,
                           int(np.searchsorted(starts, first + count))):
            start = int(starts[index])
            begin, end = max(first, start), min(first + count, start + parts[index].size)
            if begin < end:
                values[begin - first:end - first] = parts[index].items(begin - start, end - begin)
        return values
    return Array(parts[0].name, (int(starts[-1]),), dtype, items)


def from_cells(name: str, cells: Sequence[Sequence[Array]]) -> list[Array]:
    """Of a cell array, where each cell has the arrays in it, named from the cell down.

    Vectors become the columns of one array, and other cells are numbered from 1.
    """
    lone = [cell[0] for cell in cells if len(cell) == 1 and not cell[0].name]
    if len(lone) == len(cells) > 1 and all(
            array.size in (0, max(array.shape, default=1)) and not array.dtype.names
            for array in lone):
        length = max(array.size for array in lone)
        return [replace(end_to_end(lone, length), name=name, shape=(length, len(lone)),
                        is_fortran=True)]
    return [replace(array, name=f"{name}{number if len(cells) > 1 else ''}{array.name}")
            for number, cell in enumerate(cells, 1) for array in cell]


@dataclass
class Contents:
    """What a file holds: arrays, or text."""

    arrays: list[Array] = field(default_factory=list)
    text: Blob | None = None
    sample_rate: float | None = None  #: if the format has a place for it
    remarks: list[str] = field(default_factory=list)  #: what the user should know
    sent_with: str | None = None  #: the options of `uwbstc send`, if it wrote the file
    #: Where an instrument's arrays were made of those of a general format, the latter.
    as_stored: list[Array] = field(default_factory=list)
    files: list[Path] = field(default_factory=list)  #: all that belong to it
