# SPDX-License-Identifier: GPL-3.0-or-later
"""HDF5 and MATLAB 7.3. A process of its own reads them, as the library crashes on some damage."""

import ast
import importlib.util
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from .._doctor import how_to_install
from .._support.errors import BadFileError
from .arrays import MOST_VARIABLES, Array, Contents, from_cells, stored
from .blobs import CUT_OFF, Blob, Scratch, pieces_of

_SIGNATURE = b"\x89HDF\r\n\x1a\n"


def is_hdf5(file: Blob) -> bool:
    """It may follow a block of the user's, as in MATLAB 7.3."""
    return any(file.read(place, 8) == _SIGNATURE for place in (0, *(512 << n for n in range(8))))


def read_hdf5(file: Blob, scratch: Scratch) -> Contents:
    """Its data sets, and the attributes that are one number. No link out of it is followed."""
    if not importlib.util.find_spec("h5py"):
        raise BadFileError(f"HDF5 and MATLAB 7.3 files need h5py: {how_to_install('h5py')}")
    command = [sys.executable,
               str(Path(__file__).with_name("hdf5_worker.py")),
               *map(str, (file.start, file.size, scratch.room, MOST_VARIABLES))]
    with tempfile.TemporaryFile() as index, subprocess.Popen(
            [*command, str(index.fileno())], stdin=file.descriptor.number, stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL, pass_fds=[index.fileno()],
            env={**os.environ, "OPENBLAS_NUM_THREADS": "1"}) as worker:
        assert worker.stdout
        values = scratch.keep(pieces_of(worker.stdout))
        if worker.wait():
            raise BadFileError(CUT_OFF)
        index.seek(0)
        entries = [ast.literal_eval(line.decode()) for line in index]

    def array_of(name: str, descr: Any, shape: list[int], offset: int, is_fortran: bool) -> Array:
        return stored(name, values.part(offset), np.dtype(descr), shape, is_fortran=is_fortran)

    arrays = []
    for kind, name, what in entries:
        if kind == "too large":
            scratch.check_room(what)
        if kind in ("too large", "refused"):
            raise BadFileError(f"{name!r:.80} is too large, or one of too many variables")
        arrays += ([array_of(name, *what)] if kind == "array" else
                   from_cells(name, [[array_of("", *cell)] if cell else [] for cell in what]))
    return Contents(arrays)
