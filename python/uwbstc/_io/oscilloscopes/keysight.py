# SPDX-License-Identifier: GPL-3.0-or-later
"""Keysight's and Agilent's .bin, which Rigol writes too, and Infiniium's HDF5."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._support.errors import BadFileError
from ..arrays import MOST_VARIABLES, Array, Contents, end_to_end
from ..blobs import Blob
from .traces import (DAMAGED, DIGITAL, ENVELOPE, HISTOGRAM, NOT_OVER_TIME, Trace, Unfit, block,
                     codes_in, contents_of, in_volts, text_of)

#: The cookie and version, the file's size, the number of waveforms, and a header's size.
_START = re.compile(rb"(AG|RG)(03.{8}|(01|02|10).{4}).{3}\0.[\0\1]\0\0", re.S)
_HEADER_BYTES, _LEAST_BUFFER_HEADER_BYTES, _MOST_BUFFERS = 140, 12, 4
#: By the type of a waveform, of which the others are unknown, normal and average.
_UNFIT: dict[float, Unfit] = {2: ENVELOPE, 4: HISTOGRAM, 5: HISTOGRAM, 6: DIGITAL}
_FIT = (0, 1, 3)
#: By the type of a buffer.
_UNFIT_BUFFERS = {2: ENVELOPE, 3: ENVELOPE, 4: HISTOGRAM, 5: DIGITAL, 6: DIGITAL}
_FLOATS = 1
_TIME_UNITS = (0, 2)  # unknown, seconds
_DATA_SET = re.compile(r"Waveforms\.([^.]+)\.\1 ?(?:Seg(\d{1,9}) ?)?Data")


def is_bin(head: bytes) -> bool:
    """Whether it starts with the file's header and a waveform's."""
    return bool(_START.match(head))


def _is_hole(volts: NDArray[Any]) -> NDArray[Any]:
    """Infiniium writes 99.999e36 where it acquired nothing."""
    return np.abs(volts) > np.float32(9e37)


def _joined(segments: Sequence[Trace | Unfit]) -> Trace | Unfit:
    traces = [one for one in segments if isinstance(one, Trace)]
    if len(traces) < len(segments):
        return next(one for one in segments if isinstance(one, Unfit))
    name, volts, interval = traces[0]
    if any((one.volts.size, one.interval) != (volts.size, interval) for one in traces[1:]):
        return Unfit("segments that differ in length or rate", "save one segment", name)
    row = end_to_end([trace.volts for trace in traces])
    return Trace(name, replace(row, shape=(len(traces), volts.size)), interval)


def _waveform(file: Blob, place: int, size_code: str) -> tuple[Trace | Unfit, int, int]:
    """With the number of its segment, and the place of the next."""
    header_size, kind, buffers, points, interval, unit, label, segment = file.unpack(
        "<4I16xd8xI60x16s8xI", place)
    if header_size < _HEADER_BYTES or not 0 < buffers <= _MOST_BUFFERS:
        raise BadFileError(DAMAGED)
    if (header_size, points, interval) == (144, 1000, 1e-12) and file.read(0, 2) == b"RG":
        raise BadFileError("this Rigol's firmware wrote neither the rate nor the scale of the "
                           "samples: save them as CSV")
    name = re.sub(r"^(?=\d+$)", "Channel ", text_of(label))
    place += header_size
    for _ in range(buffers):
        header_size, buffer_kind, width, size = file.unpack("<I2H" + size_code, place)
        if header_size < _LEAST_BUFFER_HEADER_BYTES:
            raise BadFileError(DAMAGED)
        data = block(file, place + header_size, size)
        place += header_size + size
    if unfit := (_UNFIT.get(kind) or _UNFIT_BUFFERS.get(buffer_kind)
                 or unit not in _TIME_UNITS and NOT_OVER_TIME):
        return unfit.named(name), segment, place
    if kind not in _FIT or (buffers, buffer_kind, width, size) != (1, _FLOATS, 4, 4 * points):
        raise BadFileError(DAMAGED)
    return Trace(name, in_volts(codes_in(data, "<f4"), is_hole=_is_hole), interval), segment, place


def read_bin(file: Blob) -> Contents:
    """A waveform for each segment of each channel."""
    size_code, place = ("Q", 16) if file.read(2, 2) == b"03" else ("I", 12)
    count, = file.unpack("<I", place - 4)
    if count > MOST_VARIABLES:
        raise BadFileError(f"it has more than {MOST_VARIABLES} waveforms: save fewer segments")
    channels: dict[tuple[str, int], list[Trace | Unfit]] = defaultdict(list)
    seen: Counter[tuple[str, int]] = Counter()
    for _ in range(count):
        trace, segment, place = _waveform(file, place, size_code)
        # Channels may share a label, or have none. Then a segment's number comes again.
        seen[trace.name, segment] += 1
        channels[trace.name, seen[trace.name, segment]].append(trace)
    rest = [f"skipping {file.size - place} bytes after its last waveform"] * (place < file.size)
    return contents_of([_joined(segments) for segments in channels.values()], rest)


def _hdf5_trace(name: str, data: Array, variables: Mapping[str, Array]) -> Trace | Unfit:
    def number(attribute: str, default: float) -> float:
        array = variables.get(f"Waveforms.{name}.{attribute}")
        return float(array.load().item()) if array and array.size == 1 else default

    kind, interval = number("WaveformType", 0), number("XInc", 0)
    if kind not in _FIT:
        return _UNFIT.get(kind, Unfit(f"a waveform of type {kind:g}", "save it as CSV")).named(name)
    if number("FFT_RBW", 0) > 0 or interval >= 1:  # No sweep is this slow, so these are hertz.
        return NOT_OVER_TIME.named(name)
    if data.dtype.kind == "f":  # in volts already, though YInc and YOrg are there
        return Trace(name, in_volts(data, is_hole=_is_hole), interval)
    hole = number("HoleQ", 0)
    return Trace(name, in_volts(data, number("YInc", 1), number("YOrg", 0),
                                (lambda codes: codes == hole) if hole else None), interval)


def from_hdf5(variables: Mapping[str, Array]) -> Contents | None:
    """None unless the variables are named as Infiniium's."""
    channels: dict[str, dict[int, Trace | Unfit]] = defaultdict(dict)
    for path, data in variables.items():
        if (match := _DATA_SET.fullmatch(path)) and f"Waveforms.{match[1]}.XInc" in variables:
            if len(data.shape) != 1:
                return None
            channels[match[1]][int(match[2] or 0)] = _hdf5_trace(match[1], data, variables)
    if not channels:
        return None
    return contents_of([_joined([segments[number] for number in sorted(segments)])
                        for segments in channels.values()])
