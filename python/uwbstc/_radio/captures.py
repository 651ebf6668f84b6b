# SPDX-License-Identifier: GPL-3.0-or-later
"""Where the samples of a SigMF recording or a raw capture are, and what they are."""

import stat
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from .._support.errors import BadFileError
from .._support.units import format_quantity
from . import sigmf

#: The datatype of a file without metadata, by the end of its name.
RAW_SUFFIXES = {".cf32": "cf32_le", ".fc32": "cf32_le", ".cfile": "cf32_le",
                ".cs16": "ci16_le", ".sc16": "ci16_le", ".cs8": "ci8", ".sc8": "ci8", ".cu8": "cu8"}
SUFFIXES = (*sigmf.SUFFIXES, *RAW_SUFFIXES)


class Capture(NamedTuple):
    """`frames` samples of every channel, interleaved, after recording.header_bytes of `data`."""

    recording: sigmf.Recording
    data: Path
    sample_rate: float
    frames: int
    files: tuple[Path, ...]  #: all that belong to it
    remarks: tuple[str, ...]  #: what the user should know


def open_capture(name: str, capture_rate: float | None, sent_rate: float | None,
                 raw_channels: int = 1, datatypes: Sequence[str] = sigmf.COMPLEX) -> Capture:
    """Reads the metadata, if there is any, and measures the data file.

    Without a rate in the metadata, the rate is `capture_rate`, or else the sender's.
    """
    if datatype := RAW_SUFFIXES.get("." + name.lower().rpartition(".")[2]):
        meta = data = Path(name)
        recording = sigmf.Recording(datatype, None, raw_channels)
        if datatype not in datatypes:
            raise BadFileError(f"{name} holds {datatype}, not one of {', '.join(datatypes)}")
    else:
        meta, data = sigmf.paths(name)
        recording = sigmf.read_metadata(meta, datatypes)
        if recording.dataset:
            data = meta.with_name(recording.dataset)

    status = data.stat()
    size = status.st_size - recording.header_bytes - recording.trailing_bytes
    frames, rest = divmod(size, recording.frame_bytes)
    if not stat.S_ISREG(status.st_mode):
        raise BadFileError(f"{data} is not a regular file")
    if frames <= 0:
        raise BadFileError(f"{data} holds no samples")
    open(data, "rb").close()  # for a better message than file_source gives

    rate = recording.sample_rate or capture_rate or sent_rate
    if not rate:
        raise ValueError(f"{meta} does not state its rate (core:sample_rate): give the sender's "
                         "--sample-rate, and --capture-rate if it was recorded at another")
    if capture_rate and abs(capture_rate / rate - 1) > 1e-6:
        raise ValueError(f"{meta} was recorded at {format_quantity(rate, 'S/s')}, not "
                         f"{format_quantity(capture_rate, 'S/s')}: leave out --capture-rate")
    remarks = (f"{data} is cut off within a sample: skipping {rest} bytes",) if rest else ()
    return Capture(recording, data, rate, frames, (meta, data), remarks)
