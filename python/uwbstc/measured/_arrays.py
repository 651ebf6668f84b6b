# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads the binary formats: NumPy's .npy and .npz, and MATLAB's .mat."""

import io
import math
import os
import subprocess
import sys
import warnings
import zipfile
from pathlib import Path
from typing import Optional

import numpy as np

from ._layout import from_matrix, responses_of, seconds_per_unit, with_delays
from ._recording import MAX_VALUES, VARIABLE, Hints, Recording, check_size, counted, listed
from ._table import Column, Table, from_table, role_of, unit_of

_MAX_UNPACKED_BYTES = 32 * MAX_VALUES
_MATLAB_SECONDS = 120
_RATE_NAMES = ("fs", "sample_rate", "samplerate", "sampling_rate", "samp_rate")
_CARRIER_NAMES = ("fc", "carrier", "carrier_frequency", "center_frequency", "centre_frequency")


def _load_npy(data: bytes) -> np.ndarray:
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


def _numbers(array: np.ndarray) -> np.ndarray:
    if array.dtype.kind not in "iufc" or not array.size:
        raise ValueError(f"the array has {counted(array.size, 'value')} of type {array.dtype}, "
                         "but needs real or complex numbers")
    return array.astype(complex if array.dtype.kind == "c" else float)


def _from_array(array: np.ndarray, hints: Hints) -> Recording:
    if not array.dtype.names:
        return from_matrix(_numbers(array), hints)
    columns = [Column(name, _numbers(array[name]).ravel()) for name in array.dtype.names]
    if any(len(column.values) != array.size for column in columns):
        raise ValueError("each field of the array must be a single number")
    return from_table(Table(columns, list(range(1, array.size + 1))), hints)


def _last_part(name: str) -> str:
    return name.rpartition(".")[2]


def _choose(variables: dict[str, np.ndarray], wanted: Optional[str]) -> str:
    if wanted is not None:
        if wanted not in variables:
            raise ValueError(f"{VARIABLE} is {wanted!r}, "
                             f"but the file has {listed(list(variables)) or 'no numbers'}")
        return wanted
    names = [name for name, array in variables.items()
             if array.size > 1 and role_of(_last_part(name)) != "delay"]
    if len(names) != 1:
        raise ValueError(f"{counted(len(names), 'variable')} may hold the responses, so give a "
                         f"{VARIABLE}; the file has {listed(list(variables)) or 'no numbers'}")
    return names[0]


def _with_delay_variable(gains: np.ndarray, delays: np.ndarray, hints: Hints) -> Recording:
    """Delays are one vector for all responses, or have the shape of the gains."""
    gains, delays = np.atleast_1d(gains.squeeze(), delays.squeeze())
    if delays.ndim == 1:
        by_rows = gains.shape[0] != len(delays) or gains.ndim > 1 and hints.layout == "rows"
        responses = responses_of(gains, "rows" if by_rows else "columns")
        times = [delays] * len(responses)
    else:
        steps = [np.mean(np.diff(delays.real, axis=axis) > 0) for axis in (0, -1)]
        layout = "columns" if steps[0] >= steps[1] else "rows"
        layout = hints.layout if hints.layout in ("columns", "rows") else layout
        responses, times = responses_of(gains, layout), responses_of(delays, layout)
    if len(times[0]) != len(responses[0]):
        raise ValueError(f"there are {len(times[0])} delays for {len(responses[0])} gains")
    return with_delays(responses, times, hints)


def _from_variables(variables: dict[str, np.ndarray], hints: Hints) -> Recording:
    chosen = _choose(variables, hints.variable)
    array = variables[chosen]
    times = [name for name, other in variables.items()
             if name != chosen and role_of(_last_part(name)) == "delay" and other.size > 1
             and (other.shape == array.shape or other.size == max(other.shape) in array.shape)]
    # The IEEE generator's t has the shape of h, and its t0 only one of the lengths.
    times = [name for name in times if variables[name].shape == array.shape] or times
    if len(times) > 1:
        raise ValueError(f"variables {listed(times)} each give the delays, but only one may")
    if times:
        seconds = seconds_per_unit(unit_of(times[0]), hints, f"variable {times[0]!r}")
        recording = _with_delay_variable(_numbers(array), _numbers(variables[times[0]]) * seconds,
                                         hints)
    else:
        recording = _from_array(array, hints)

    used = [chosen, *times]
    for name, value in variables.items():
        if value.size == 1 and value.dtype.kind in "iuf" and value.item() >= 1e3:
            if _last_part(name).lower() in _RATE_NAMES and not times:
                recording.sample_rate = float(value.item())
                used.append(name)
            elif _last_part(name).lower() in _CARRIER_NAMES and np.iscomplexobj(recording.gains[0]):
                recording.carrier = float(value.item())
                used.append(name)
    recording.notes.append(f"Used {counted(len(used), 'variable')}: {listed(used)}.")
    if unused := [name for name in variables if name not in used]:
        recording.notes.append(f"Skipped {counted(len(unused), 'variable')}: {listed(unused)}.")
    return recording


def read_npy(data: bytes, hints: Hints) -> Recording:
    """The responses in a .npy file."""
    return _from_array(_load_npy(data), hints)


def read_npz(data: bytes, hints: Hints) -> Recording:
    """The responses in a .npz file."""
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
    return _from_variables({name: _load_npy(member) for name, member in members.items()}, hints)


def read_mat(data: bytes, hints: Hints) -> Recording:
    """The responses in a MATLAB file of version 5 to 7."""
    if data.startswith((b"MATLAB 7.3", b"\x89HDF")):
        raise ValueError("this is HDF5 (MATLAB 7.3); save it again with save(..., '-v7')")
    try:
        child = subprocess.run(
            [sys.executable, str(Path(__file__).with_name("_matlab.py"))], input=data,
            env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},
            capture_output=True, timeout=_MATLAB_SECONDS, check=True)
    except subprocess.SubprocessError as error:
        raise ValueError("the MATLAB file is damaged, or unpacks to too much") from error
    return read_npz(child.stdout, hints)
