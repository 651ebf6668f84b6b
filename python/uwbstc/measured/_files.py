# SPDX-License-Identifier: GPL-3.0-or-later
"""Opens a channel file, tells its format from its content, and reads it."""

import os
import sys
from typing import Any, Optional, Union

import numpy as np

from .. import uwbstc_python as _core
from .._support.errors import BadFileError
from .._support.printable import printable
from ._arrays import read_mat, read_npy, read_npz
from ._decaranging import is_log, read_log
from ._delimited import read_csv
from ._recording import (
    CARRIER,
    DELAY_UNIT,
    DELAY_UNITS,
    LAYOUT,
    LAYOUTS,
    MAX_FILE_BYTES,
    RATE,
    Hints,
    Recording,
    check_choice,
    check_frequency,
)
from ._response_set import NORMALISATIONS, ResponseSet
from ._table import from_table
from ._text import decode

CHANNELS = ("cm1", "cm2", "cm3", "cm4", "flat", "awgn")


def _contents(path: Union[str, os.PathLike]) -> bytes:
    try:
        with open(os.path.expanduser(path), "rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise ValueError(error.strerror) from error
    if len(data) > MAX_FILE_BYTES:
        raise ValueError(f"the file is larger than the limit of {MAX_FILE_BYTES >> 20} MiB")
    if not data:
        raise ValueError("the file is empty")
    return data


def _parse(data: bytes, hints: Hints) -> Recording:
    if data.startswith(b"\x93NUMPY"):
        return read_npy(data, hints)
    if data.startswith(b"PK\x03\x04"):
        return read_npz(data, hints)
    if data.startswith((b"MATLAB 5.0 MAT", b"MATLAB 7.3 MAT", b"\x89HDF")):
        return read_mat(data, hints)
    text = decode(data)
    return read_log(text) if is_log(text) else from_table(read_csv(text), hints)


def _agreed(name: str, in_file: Optional[float], given: Optional[float]) -> Optional[float]:
    if in_file and given and abs(given / in_file - 1) > 0.01:
        raise ValueError(f"{name} is {given:g}, but the file says {in_file:g}")
    return given or in_file


def read_channel_file(
    path: Union[str, os.PathLike],
    *,
    sample_rate: Optional[float] = None,
    carrier: Optional[float] = None,
    delay_unit: Optional[str] = None,
    variable: Optional[str] = None,
    layout: Optional[str] = None,
    normalise: str = "set",
    trim: bool = True,
) -> ResponseSet:
    """Reads CSV, .npy, .npz, MATLAB .mat or a DecaRanging log of up to 64 MiB.

    Give only what the file does not say. ValueError names anything that is missing.

    Args:
        sample_rate: samples per second of the file's samples.
        carrier: centre of the measured band in Hz, for complex baseband.
        delay_unit: "s", "ms", "us", "ns" or "ps". In a table without names, it also says
            that the first column holds the delays.
        variable: the array with the responses in a .mat or .npz file, such as "cir" or
            "result.h".
        layout: "columns" or "rows", whichever are the responses; "iq" for columns of I
            and Q; "rays" to take evenly spaced delays as rays, not as samples.
        normalise, trim: as for ResponseSet.
    """
    check_frequency(RATE, sample_rate)
    check_frequency(CARRIER, carrier)
    check_choice("normalise", normalise, tuple(NORMALISATIONS))
    if delay_unit is not None:
        check_choice(DELAY_UNIT, delay_unit, tuple(DELAY_UNITS))
    if layout is not None:
        check_choice(LAYOUT, layout, LAYOUTS)
    try:
        # Absurd numbers overflow on the way to the check that refuses them.
        with np.errstate(all="ignore"):
            recording = _parse(_contents(path), Hints(delay_unit, variable, layout))
            if sample_rate and recording.delays is not None:
                recording.notes.append(f"The file holds rays, so {RATE} is not used.")
            if carrier and not np.iscomplexobj(recording.gains[0]):
                recording.notes.append(f"The real gains are taken as baseband, as {CARRIER} "
                                       "is given.")
            recording.sample_rate = _agreed(RATE, recording.sample_rate, sample_rate)
            recording.carrier = _agreed(CARRIER, recording.carrier, carrier)
            responses = ResponseSet._of(recording, normalise, trim)
    except ValueError as error:
        raise BadFileError(f"{os.fspath(path)}: {error}") from error
    responses.name = printable(os.path.basename(path))
    return responses


def resolve_channel(channel: Any, **options: Any) -> Union[str, ResponseSet]:
    """A model's name or a ResponseSet as it is; for a path, the responses in that file."""
    if isinstance(channel, ResponseSet):
        return channel
    if isinstance(channel, str) and channel.lower() in CHANNELS:
        return channel.lower()
    if not (isinstance(channel, (str, os.PathLike))
            and os.path.exists(os.path.expanduser(channel))):
        raise ValueError(f"channel: expected one of {', '.join(CHANNELS)}, or a file that "
                         f"exists (in Python, also a ResponseSet), not {str(channel)!r}")
    return read_channel_file(channel, **options)


def load_channel(
    channel: Union[str, os.PathLike], waveform: _core.waveform, **options: Any
) -> _core.channel_model:
    """The channel model of a name such as "cm2", or of a file of measured responses.

    A file's report goes to standard error.

    Args:
        channel: a name for channel_model.named(), or a path.
        waveform: the link's, for its sample rate and its pulse.
        options: those of read_channel_file(); unused for a name.
    """
    resolved = resolve_channel(channel, **options)
    if isinstance(resolved, str):
        return _core.channel_model.named(resolved)
    print(f"{resolved.name}:", *resolved.report(), sep="\n  ", file=sys.stderr)
    return resolved.model(waveform)
