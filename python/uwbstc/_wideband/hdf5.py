# SPDX-License-Identifier: GPL-3.0-or-later
"""Copies the traces of HDF5 and MATLAB 7.3 into a temporary file.

That takes a process of its own, as the library crashes or spins on some damaged files.
"""

import faulthandler
import importlib.util
import multiprocessing
import os
import resource
import tempfile
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from contextlib import ExitStack
from typing import IO, Any

import numpy as np

from .._support.errors import BadFileError
from .traces import SHORTEST_TRACE, Contents, check_array, check_room, stated_rate, stored_traces

_PIECE = 1 << 20
_LEAST_SECONDS = 30  # of CPU, and one more for each megabyte

_Stored = tuple[str, int, np.dtype[Any], int]  # name, offset, type, length


def read_hdf5(file: IO[bytes], stack: ExitStack) -> Contents:
    """Nothing that points outside the file is followed."""
    if not importlib.util.find_spec("h5py"):
        raise ImportError("HDF5 and MATLAB 7.3 files need h5py: sudo apt install python3-h5py")
    copy = stack.enter_context(tempfile.TemporaryFile())
    try:
        with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as child:
            stored, numbers = child.submit(_unpack, file.fileno(), copy.fileno()).result()
    except BrokenExecutor:
        raise BadFileError("the file is damaged") from None
    return Contents([trace for name, offset, dtype, length in stored
                     for trace in stored_traces(name, copy, offset, dtype, (length,))],
                    stated_rate(numbers))


def _unpack(source: int, target: int) -> tuple[list[_Stored], list[tuple[str, float]]]:
    import h5py

    faulthandler.disable()
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    if resource.getrlimit(resource.RLIMIT_CPU)[1] == resource.RLIM_INFINITY:
        seconds = _LEAST_SECONDS + os.fstat(source).st_size // 10**6
        resource.setrlimit(resource.RLIMIT_CPU, (seconds, seconds))
    stored: list[_Stored] = []
    numbers: list[tuple[str, float]] = []

    def take(path: str, item: Any) -> None:
        name = path.replace("/", ".")
        named = {f"{name}.{key}": item.attrs[key] for key in item.attrs}
        if (isinstance(item, h5py.Dataset) and item.size and not item.external
                and not item.is_virtual and item.attrs.get("MATLAB_class") != b"char"
                and not path.startswith("#")):
            if item.size == 1:
                named[name] = item[()]
            elif max(item.shape) >= SHORTEST_TRACE:
                stored.extend(_copy(name, item, copy))
        numbers.extend((key, float(array.item())) for key, value in named.items()
                       if (array := np.asarray(value)).size == 1 and array.dtype.kind in "iuf")

    try:
        with open(source, "rb", closefd=False) as file, h5py.File(file, "r") as root, \
                open(target, "wb", closefd=False) as copy:
            take("", root)
            root.visititems(take)
    except BadFileError:
        raise
    except Exception as error:  # The library has errors of every class.
        raise BadFileError("the file is cut off or damaged") from error
    return stored, numbers


def _copy(name: str, dataset: Any, into: IO[bytes]) -> list[_Stored]:
    check_array(name, dataset.dtype, dataset.shape)
    check_room(dataset.nbytes)
    length, stored = max(dataset.shape), []
    for channel in range(dataset.size // length):
        stored.append((name, into.tell(), dataset.dtype, length))
        for first in range(0, length, _PIECE):
            into.write(dataset[tuple(slice(first, first + _PIECE) if size == length
                                     else channel % size for size in dataset.shape)].tobytes())
    return stored
