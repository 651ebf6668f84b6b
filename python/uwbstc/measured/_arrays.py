# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads the binary formats: NumPy's .npy and .npz, MATLAB's .mat, and HDF5."""

import io
import math
import os
import subprocess
import sys
import warnings
import zipfile
from pathlib import Path

import numpy as np

from ._recording import MAX_VALUES, check_size

_MAX_UNPACKED_BYTES = 32 * MAX_VALUES
_UNPACK_SECONDS = 120
_ZIP = b"PK\x03\x04"
_HDF5 = b"\x89HDF\r\n\x1a\n"


def load_npy(data: bytes) -> np.ndarray:
    """Checks the header first, as NumPy would allocate whatever that claims."""
    stream = io.BytesIO(data)
    npy = np.lib.format
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            old = npy.read_magic(stream) == (1, 0)
            read_header = npy.read_array_header_1_0 if old else npy.read_array_header_2_0
            shape, fortran_order, dtype = read_header(stream)
    except Exception as error:  # the header is Python source, which fails in many ways
        raise ValueError("the .npy header is damaged") from error
    if dtype.hasobject:
        raise ValueError("the array is a pickle, which could run code; save plain numbers, "
                         "with short responses padded by zeros")
    count = math.prod(shape)
    check_size(count * len(dtype.names or "1"))
    if min(shape, default=0) < 0 or count * dtype.itemsize > len(data) - stream.tell():
        raise ValueError(f"the file ends before its array of shape {shape} does")
    if count * dtype.itemsize == 0:
        return np.empty(0)
    values = np.frombuffer(data, dtype, count, stream.tell())
    return values.reshape(shape, order="F" if fortran_order else "C")


def _load_npz(data: bytes) -> dict[str, np.ndarray]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            items = [item for item in archive.infolist() if item.filename.endswith(".npy")]
            fits = sum(item.file_size for item in items) <= _MAX_UNPACKED_BYTES
            members = {item.filename[:-4].lstrip("/"): archive.open(item).read(item.file_size)
                       for item in items if fits}
            is_workbook = "[Content_Types].xml" in archive.namelist()
    except Exception as error:  # each compression method has errors of its own
        raise ValueError("the archive is damaged") from error
    if is_workbook:
        raise ValueError("this is a spreadsheet; save it as CSV")
    if not fits:
        raise ValueError(f"the arrays unpack to more than {_MAX_UNPACKED_BYTES >> 20} MiB")
    return {name: load_npy(member) for name, member in members.items()}


def _is_hdf5(data: bytes) -> bool:
    """HDF5 may follow a block of the user's, as in MATLAB 7.3."""
    return any(data.startswith(_HDF5, place) for place in (0, *(512 << n for n in range(8))))


def _unpacked(data: bytes) -> bytes:
    """A MATLAB or HDF5 file as an .npz file."""
    command = [sys.executable, str(Path(__file__).with_name("_unpack.py")),
               "hdf5" if _is_hdf5(data) else "mat", str(MAX_VALUES), str(_MAX_UNPACKED_BYTES)]
    damaged = "the file is damaged, or unpacks to too much"
    try:
        child = subprocess.run(command, input=data, capture_output=True, timeout=_UNPACK_SECONDS,
                               env={**os.environ, "OPENBLAS_NUM_THREADS": "1"})
    except subprocess.SubprocessError as error:
        raise ValueError(damaged) from error
    if child.returncode == os.EX_DATAERR:
        raise ValueError(child.stdout.decode())
    if child.returncode:
        raise ValueError(damaged)
    return child.stdout


def holds_variables(data: bytes) -> bool:
    """Whether the data are .npz, HDF5, or MATLAB of version 5 to 7.3."""
    return data.startswith((_ZIP, b"MATLAB 5.0 MAT", b"MATLAB 7.3 MAT")) or _is_hdf5(data)


def load_variables(data: bytes) -> dict[str, np.ndarray]:
    """The arrays in such a file, with dots between the parts of a struct's or group's names."""
    return _load_npz(data if data.startswith(_ZIP) else _unpacked(data))
