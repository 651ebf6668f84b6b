# SPDX-License-Identifier: GPL-3.0-or-later
"""Copies the numbers of the HDF5 file on standard input to standard output, piece by piece.

Usage: hdf5_worker.py START SIZE MOST_BYTES MOST_VARIABLES INDEX

The descriptor INDEX gets a line for each variable: its kind, its name, and where its values are.
"""

import io
import math
import os
import resource
import sys
from collections.abc import Iterator
from typing import IO, Any

import numpy as np

_PIECE = 1 << 20
_MEMORY_BYTES = 1 << 30
_LEAST_SECONDS = 30  # of CPU, and one more for each megabyte
_COMPLEX_FIELDS = (("real", "imag"), ("re", "im"), ("r", "i"))


class _Input(io.RawIOBase):
    """A part of standard input, whose position stays for the parent."""

    def __init__(self, start: int, size: int) -> None:
        self._start, self._size, self._place = start, size, 0

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        self._place = offset + (0, self._place, self._size)[whence]
        return self._place

    def readinto(self, buffer: Any) -> int:
        data = os.pread(0, len(buffer), self._start + self._place)
        buffer[:len(data)] = data
        self._place += len(data)
        return len(data)


def _slabs(shape: tuple[int, ...]) -> Iterator[tuple[Any, ...]]:
    """Indices that cut an array into pieces, in the order of its values."""
    if math.prod(shape) <= _PIECE:
        yield ()
    elif (row := math.prod(shape[1:])) <= _PIECE:
        yield from ((slice(first, first + _PIECE // row),)
                    for first in range(0, shape[0], _PIECE // row))
    else:
        yield from ((index, *rest) for index in range(shape[0]) for rest in _slabs(shape[1:]))


def _plain(values: Any) -> np.ndarray | None:
    """Numbers, or records of them; None for anything else."""
    values = np.asarray(values)
    fields = values.dtype.names or ()
    numeric = [name for name in fields if values.dtype[name].base.kind in "biufc"]
    if tuple(map(str.lower, numeric)) in _COMPLEX_FIELDS:
        return np.asarray(values[numeric[0]] + 1j * values[numeric[1]])
    if numeric:
        return values[numeric].astype([(name, values.dtype[name].base.str, values.dtype[name].shape)
                                       for name in numeric])
    return values.astype(values.dtype.str) if values.dtype.kind in "biufc" else None


class _Copier:
    def __init__(self, index: IO[str], most_bytes: int, most_variables: int) -> None:
        self._index, self._written = index, 0
        self._most_bytes, self._variables_left = most_bytes, most_variables

    def _note(self, kind: str, name: str, what: Any) -> None:
        self._variables_left -= 1
        print(ascii((kind if self._variables_left > 0 else "refused", name, what)),
              file=self._index, flush=True)
        if kind == "too large" or self._variables_left <= 0:
            sys.exit()

    def _copy(self, name: str, item: Any, is_matlab: bool = False) -> tuple[Any, ...] | None:
        if (sample := _plain(np.zeros(0, item.dtype))) is None:
            return None
        if self._written + (size := item.size * sample.itemsize) > self._most_bytes:
            self._note("too large", name, size)
        offset, shape = self._written, (*item.shape, *sample.shape[1:])
        for slab in _slabs(item.shape):
            self._written += sys.stdout.buffer.write(np.asarray(_plain(item[slab])).tobytes())
        return (sample.dtype.descr if sample.dtype.names else sample.dtype.str,
                shape[::-1] if is_matlab else shape, offset, is_matlab)

    def _copy_dataset(self, name: str, item: Any) -> tuple[Any, ...] | None:
        if not _is_inside(item) or item.attrs.get("MATLAB_class") == b"char":
            return None
        if item.attrs.get("MATLAB_empty"):
            return self._copy(name, np.zeros(0))
        return self._copy(name, item, "MATLAB_class" in item.attrs)

    def take(self, path: str, item: Any) -> None:
        import h5py

        if path.startswith("#"):  # MATLAB's store for the contents of cells
            return
        name = path.replace("/", ".")
        for key in (key for key in item.attrs if not key.startswith(("MATLAB_", "H5"))):
            value = np.asarray(item.attrs[key])
            if value.size == 1 and value.dtype.kind in "biufc":
                self._note("array", f"{name}.{key}".lstrip("."), self._copy(key, value))
        if _is_inside(item) and h5py.check_ref_dtype(item.dtype):
            if item.size > self._variables_left:
                self._note("too large", name, 0)
            cells = np.asarray(item[()]).T if "MATLAB_class" in item.attrs else np.asarray(item[()])
            self._note("cells", name, [self._copy_dataset(name, item.file[to]) if to else None
                                       for to in cells.flat])
        elif place := self._copy_dataset(name, item):
            self._note("array", name, place)


def _is_inside(item: Any) -> bool:
    """Whether it is a data set with values in this file."""
    return bool(hasattr(item, "external") and item.size and not (item.external or item.is_virtual))


def _main(start: int, size: int, most_bytes: int, most_variables: int, index: int) -> None:
    import h5py

    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    for kind, most in ((resource.RLIMIT_DATA, _MEMORY_BYTES),
                       (resource.RLIMIT_CPU, _LEAST_SECONDS + size // 10**6)):
        if resource.getrlimit(kind)[0] == resource.RLIM_INFINITY:
            resource.setrlimit(kind, (most, resource.RLIM_INFINITY))
    with open(index, "w") as lines, h5py.File(_Input(start, size), "r") as file:
        copier = _Copier(lines, most_bytes, most_variables)
        copier.take("", file)
        file.visititems(copier.take)  # hard links only


if __name__ == "__main__":
    _main(*map(int, sys.argv[1:]))
