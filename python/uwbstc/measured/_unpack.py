# SPDX-License-Identifier: GPL-3.0-or-later
"""Converts MATLAB or HDF5 on standard input to an .npz of its numbers on standard output.

Usage: _unpack.py mat|hdf5 MOST_VALUES MOST_BYTES

This runs as a process of its own, because both libraries crash on some damaged files.
"""

import io
import os
import resource
import sys
from typing import Any, Iterator, NoReturn

import numpy as np

_MEMORY_BYTES = 1 << 30
_COMPLEX_FIELDS = (("real", "imag"), ("re", "im"), ("r", "i"))

_Arrays = Iterator[tuple[str, np.ndarray]]


def _refuse(message: str) -> NoReturn:
    sys.stdout.buffer.write(message.encode(errors="replace"))
    sys.exit(os.EX_DATAERR)


def _is_numeric(value: Any) -> bool:
    return isinstance(value, np.ndarray) and value.dtype.kind in "biufc"


def _from_cells(name: str, cells: list[Any]) -> _Arrays:
    """Vectors become columns padded with NaN, and other arrays are numbered from 1."""
    if len(cells) == 1:
        yield from _mat_arrays(name, cells[0])
    elif all(_is_numeric(cell) and cell.size in (0, max(cell.shape, default=1)) for cell in cells):
        length = max(cell.size for cell in cells)
        yield name, np.array([np.append(cell, np.full(length - cell.size, np.nan))
                              for cell in cells]).T
    else:
        for number, cell in enumerate(cells, 1):
            yield from _mat_arrays(f"{name}{number}", cell)


def _mat_arrays(name: str, value: Any) -> _Arrays:
    if _is_numeric(value):
        yield name, value
    elif isinstance(value, np.ndarray) and value.dtype.names:
        for field in value.dtype.names:
            yield from _mat_arrays(f"{name}.{field}", value[field])
    elif isinstance(value, np.ndarray) and value.dtype == object and value.size:
        yield from _from_cells(name, list(value.flat))


def _read_mat(file: io.BytesIO) -> _Arrays:
    import scipy.io

    for name, value in scipy.io.loadmat(file).items():
        if not name.startswith("__"):
            yield from _mat_arrays(name, value)


class _Hdf5:
    """The numbers in one file. Nothing that points outside it is followed."""

    def __init__(self, file: io.BytesIO, most_values: int, most_bytes: int) -> None:
        try:
            import h5py
        except ImportError:
            _refuse("HDF5 and MATLAB 7.3 files need h5py: sudo apt install python3-h5py")
        self._h5py, self._file = h5py, h5py.File(file, "r")
        self._most_values, self._bytes_left = most_values, most_bytes

    def _values(self, item: Any) -> Any:
        if (not isinstance(item, self._h5py.Dataset) or not item.size or item.external
                or item.is_virtual or item.attrs.get("MATLAB_class") == b"char"):
            return None
        if item.attrs.get("MATLAB_empty"):
            return np.empty(0)
        self._bytes_left -= item.size * item.dtype.itemsize
        if item.size > self._most_values or self._bytes_left < 0:
            _refuse(f"{item.name[:80]!r} has {item.size} values, but at most {self._most_values} "
                    "are allowed, and four times as many in the file")
        values = np.asarray(item[()])
        fields = values.dtype.names or ()
        if tuple(map(str.lower, fields)) in _COMPLEX_FIELDS:
            values = np.asarray(values[fields[0]] + 1j * values[fields[1]])
        return values.T if "MATLAB_class" in item.attrs else values

    def arrays(self) -> _Arrays:
        """Data sets, and attributes that are one number, with dots between their groups."""
        paths = ["/"]
        self._file.visit(paths.append)  # hard links only
        for path in (path for path in paths if not path.startswith("#")):
            item, name = self._file[path], path.strip("/").replace("/", ".")
            for key in (key for key in item.attrs if not key.startswith(("MATLAB_", "H5"))):
                if _is_numeric(value := np.asarray(item.attrs[key])) and value.size == 1:
                    yield f"{name}.{key}".lstrip("."), value
            values = self._values(item)
            if values is None:
                continue
            if self._h5py.check_ref_dtype(item.dtype):
                yield from _from_cells(name, [self._values(self._file[to]) for to in values.flat])
            elif values.dtype.names and not values.dtype.hasobject:
                yield name, values
            else:
                yield from _mat_arrays(name, values)


def _main(kind: str, most_values: str, most_bytes: str) -> None:
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    if resource.getrlimit(resource.RLIMIT_DATA)[0] == resource.RLIM_INFINITY:
        resource.setrlimit(resource.RLIMIT_DATA, (_MEMORY_BYTES, resource.RLIM_INFINITY))
    file = io.BytesIO(sys.stdin.buffer.read())
    arrays = (_read_mat(file) if kind == "mat"
              else _Hdf5(file, int(most_values), int(most_bytes)).arrays())
    archive = io.BytesIO()
    # The prefix keeps a variable named "file" from being taken for savez's parameter.
    members: dict[str, Any] = {f"/{name}": array for name, array in arrays}
    np.savez(archive, **members)
    sys.stdout.buffer.write(archive.getbuffer())


if __name__ == "__main__":
    _main(*sys.argv[1:])
