# SPDX-License-Identifier: GPL-3.0-or-later
"""The samples of an oscilloscope's capture or an SDR's recording, channel by channel."""

from __future__ import annotations

import math
import os
import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._support.errors import BadFileError
from .._support.printable import printable
from .._support.units import format_quantity, parse_count, parse_rate
from .._support.values import as_list, parse_named
from .arrays import Array, Contents
from .blobs import PIECE, Descriptor
from .formats import Opener
from .long_table import read_long_table
from .names import DELAY_UNITS, role_of, sample_rate_in, unit_of
from .recordings import MOST_CHANNELS, parse_datatype
from .table import named_numbers
from .text import decode

#: A shorter variable describes the capture, and is no part of it.
_SHORTEST_VARIABLE = 1024
_PROBES = 2048
_SAME_RATE = 1e-3

PathLike = str | os.PathLike[str]


class Channel:
    """One channel's samples, which are read when they are indexed or made into an array."""

    def __init__(self, name: str, length: int, dtype: np.dtype[Any],
                 read: Callable[[int, int], NDArray[Any]]) -> None:
        self.name, self.shape, self.dtype, self._read = name, (length,), dtype, read

    def __len__(self) -> int:
        return self.shape[0]

    def __getitem__(self, index: int | slice) -> Any:
        places = range(len(self))[index]
        if isinstance(places, int):
            return self._read(places, 1)[0]
        if places.step < 0:
            places = places[::-1]
            return self[places.start:places.stop:places.step][::-1]
        values = np.empty(len(places), self.dtype.newbyteorder("="))
        each = max(PIECE // places.step, 1)
        for first in range(0, len(places), each):
            part = places[first:first + each]
            values[first:first + each] = self._read(part[0], part[-1] - part[0] + 1)[::places.step]
        return values

    def __iter__(self) -> Iterator[Any]:
        for first in range(0, len(self), PIECE):
            yield from self[first:first + PIECE]

    def __array__(self, dtype: Any = None, copy: Any = None) -> NDArray[Any]:
        return np.asarray(self[:], dtype)

    def __repr__(self) -> str:
        return f"<channel of {len(self)} samples of {self.dtype}>"


class Samples(tuple[Channel, ...]):
    """The channels. `samples[0][:1000]` and `samples[:, :1000]` read just those."""

    @property
    def shape(self) -> tuple[int, int]:
        """Channels and samples."""
        return len(self), len(self[0])

    def __getitem__(self, index: Any) -> Any:
        if not isinstance(index, tuple):
            chosen = super().__getitem__(index)
            return Samples(chosen) if isinstance(index, slice) else chosen
        channels, times = index
        chosen = self[channels]
        return (np.array([channel[times] for channel in chosen]) if isinstance(channels, slice)
                else chosen[times])

    def __array__(self, dtype: Any = None, copy: Any = None) -> NDArray[Any]:
        return np.asarray(self[:, :], dtype)


class Capture(NamedTuple):
    """What read_capture() gives. The files stay open while its channels are in use."""

    samples: Samples  #: as [channel][time]; complex for I and Q
    sample_rate: float | None  #: samples per second; None if neither file nor caller tells
    remarks: list[str]  #: what was skipped, or is in doubt
    sent_with: str | None  #: the options of `uwbstc send`, if it made the recording
    files: list[Path]  #: all that belong to it


def read_capture(path: PathLike | Sequence[PathLike], *, sample_rate: float | str | None = None,
                 datatype: str | None = None, channels: int = 1) -> Capture:
    """Opens an oscilloscope's capture or an SDR's recording, without reading it into memory.

    The content tells the format. An oscilloscope's samples are in volts if the file says how;
    those of a recording span -1 to 1 if they are whole numbers. ValueError names any fault.

    Args:
        path: a file, a pipe, "-" for standard input, or a list with a file for each channel.
        sample_rate: for a file that states none. One that contradicts the file is refused.
        datatype: of raw samples whose file name does not tell, as in SigMF: "cf32_le", "cu8"...
        channels: that take turns in raw samples.

    >>> capture = read_capture("scope.trc")
    >>> capture.samples[0][:1000], capture.sample_rate
    """
    return open_capture(
        path, None if sample_rate is None else parse_named("sample_rate", parse_rate, sample_rate),
        None if datatype is None else parse_named("datatype", parse_datatype, datatype),
        parse_named("channels", partial(parse_count, least=1, most=MOST_CHANNELS), channels))


def open_capture(path: PathLike | Sequence[PathLike], given_rate: float | None,
                 datatype: str | None, raw_channels: int,
                 started: tuple[Descriptor, bytes] | None = None) -> Capture:
    """read_capture(), whose messages name the options of `uwbstc receive`."""
    names = as_list(path)
    if not 0 < len(names) <= MOST_CHANNELS or not all(
            isinstance(name, (str, os.PathLike)) for name in names):
        raise ValueError(f"expected a path, or a list of 1 to {MOST_CHANNELS}, not {path!r:.60}")
    found, remarks, files, sent_with, rate = [], [], [], None, given_rate
    for name in names:
        shown = printable(os.fspath(name))
        try:
            contents = _open(name, Opener(None, datatype, raw_channels), started)
            channels, stated = _channels_and_rate(contents, given_rate is not None)
        except ValueError as error:
            raise BadFileError(f"{shown}: {printable(error)}") from None
        if stated and rate and abs(stated / rate - 1) > _SAME_RATE:
            both = f"{format_quantity(stated, 'S/s')}, not {format_quantity(rate, 'S/s')}"
            raise ValueError(f"{shown} was recorded at {both}" + (
                ": leave out --capture-rate" if given_rate else f" as {names[0]} was"))
        found += channels
        files += contents.files
        remarks += [f"{shown}: {remark}" for remark in contents.remarks]
        rate, sent_with = rate or stated, sent_with or contents.sent_with
    if len({channel.dtype.kind == "c" for channel in found}) > 1:
        raise BadFileError(f"{shown}: some channels are real and some complex")
    if (length := min(map(len, found))) < max(map(len, found)):
        remarks.append(f"the files differ in length: using {length} samples of each")
    return Capture(Samples(Channel(one.name, length, one.dtype, one._read) for one in found), rate,
                   remarks, sent_with, files)


def _open(name: PathLike, opener: Opener, started: tuple[Descriptor, bytes] | None) -> Contents:
    """With only the arrays that may be samples, and the rate that any named number gives."""
    # Rohde & Schwarz put the samples in NAME.Wfm.csv, and their settings in NAME.csv.
    stem = re.sub(r"(?i)(\.wfm)?\.csv$", "", os.path.expanduser(name))
    samples = name if os.fspath(name).lower().endswith(".wfm.csv") else stem + ".Wfm.csv"
    is_pair = os.fspath(name).lower().endswith(".csv") and all(
        map(os.path.isfile, (samples, stem + ".csv")))
    contents = opener.open(samples if is_pair else name, started)
    if contents.text:
        files = contents.files
        contents, numbers = read_long_table(contents.text, opener.scratch)
        contents.files = files
        if is_pair:
            numbers += named_numbers(decode(opener.blob(stem + ".csv").read(0, PIECE)).split("\n"))
    else:
        numbers = [(array.name, float(array.load().item())) for array in contents.arrays
                   if array.size == 1 and array.dtype.kind in "iuf"]
        contents.arrays = [array for array in contents.arrays if array.axes or not array.name
                           or max(array.shape, default=0) >= _SHORTEST_VARIABLE]
    contents.sample_rate = contents.sample_rate or _stated_rate(numbers)
    return contents


def _stated_rate(numbers: Sequence[tuple[str, float]]) -> float | None:
    rates = []
    for name, value in numbers:
        if (rate := sample_rate_in(name, value)) is not None:
            if not 0 < rate < math.inf:
                raise BadFileError(f"{name!r:.60} is {value:g}, but must be above 0")
            rates.append(rate)
    if rates and max(rates) > (1 + _SAME_RATE) * min(rates):
        raise BadFileError(f"it states sample rates from {min(rates):g} to {max(rates):g}")
    return rates[0] if rates else None


def _channels_of(array: Array) -> list[Channel]:
    """Unless the format names the axes, time is the longer one."""
    name = f"{array.name!r:.60}" if array.name else "the array"
    if array.dtype.kind not in "iufc":
        raise BadFileError(f"{name} has the type {array.dtype!s:.60}, but must be real numbers or "
                           "complex ones")
    if "channel" in array.axes:
        (rows, columns), in_rows = array.shape, array.axes[0] == "channel"
    elif array.axes:  # segments follow each other
        rows, columns, in_rows = 1, array.size, True
    else:
        sizes = [size for size in (array.shape[::-1] if array.is_fortran else array.shape)
                 if size != 1]
        rows, columns = [1, 1, *sizes][-2:]
        in_rows = rows <= columns
        if len(sizes) > 2 or min(rows, columns) > MOST_CHANNELS:
            raise BadFileError(f"{name} has the shape {array.shape}, but must have one axis of "
                               f"time, and at most one of up to {MOST_CHANNELS} channels")

    def read(index: int, first: int, count: int) -> NDArray[Any]:
        if in_rows:
            return array.items(index * columns + first, count)
        return array.items(first * columns, count * columns)[index::columns]
    return [Channel(array.name, columns if in_rows else rows, array.dtype, partial(read, index))
            for index in range(rows if in_rows else columns)]


def _channels_and_rate(contents: Contents, has_rate: bool) -> tuple[list[Channel], float | None]:
    """The longest rows of numbers, without those that are times."""
    found = [channel for array in contents.arrays for channel in _channels_of(array)]
    longest = max(map(len, found), default=0)
    is_described = any(array.axes for array in contents.arrays)
    if is_described and (shorter := [one.name for one in found if len(one) < longest]):
        contents.remarks.append(f"skipping {', '.join(shorter)}, with fewer samples")
    if any("segment" in array.axes and array.shape[0] > 1 for array in contents.arrays):
        contents.remarks.append("its segments are joined end to end, without the time between them")
    found = [channel for channel in found if len(channel) == longest > 1 - is_described]
    clocks = [] if is_described else [channel for channel in found if _counts_time(channel)]
    if len(clocks) == len(found):
        raise BadFileError("it holds no samples")
    channels = [channel for channel in found if channel not in clocks]
    for clock in () if contents.sample_rate else clocks:
        interval, error = _interval(clock)
        if error > _SAME_RATE / 20 and not has_rate:
            raise BadFileError("its times are uneven, start again or have too few digits to "
                               "tell the sample rate: give --capture-rate")
        if (interval > 1e-6 if role_of(clock.name) == "frequency"
                else interval > 1.5 and not has_rate and not unit_of(clock.name)):
            raise BadFileError(f"its axis steps by {interval:g}, as that of a spectrum does; if "
                               "these are samples over time, give --capture-rate, and call it time")
        units = re.findall(r"(?:[(\[_/]|\bin )\s*([munp]?s)(?![a-z])", clock.name.lower())
        if error <= _SAME_RATE / 20 and (units or abs(interval - 1) > 1e-9):  # or an index
            if error > 1e-6 and not has_rate:
                contents.remarks.append("the times give the sample rate, and so the clock offset, "
                                        f"only to {1e6 * error:.0f} ppm")
            return channels, 1 / (interval * DELAY_UNITS[units[-1] if units else "s"])
    return channels, contents.sample_rate


def _probe(channel: Channel) -> tuple[NDArray[Any], NDArray[Any]]:
    """Places all over a channel, and the values there."""
    places = np.unique(np.linspace(0, len(channel) - 1, _PROBES).astype(np.int64))
    return places, np.array([channel[int(place)] for place in places], float)


def _counts_time(channel: Channel) -> bool:
    """Times almost never fall, though those of a segmented capture start again."""
    if channel.dtype.kind == "c":
        return False
    with np.errstate(invalid="ignore", over="ignore"):
        steps = np.diff(channel[:_PROBES].astype(float))
        if np.mean(steps > 0) > 0.99:
            return True
        if (steps < 0).any():
            return False
        steps = np.diff(_probe(channel)[1])  # With few digits, they stand still for long.
    return bool((steps >= 0).all() and np.count_nonzero(steps) > 4)


def _interval(clock: Channel) -> tuple[float, float]:
    """The step of the times, and its relative error. A fit averages their rounding."""
    places, times = _probe(clock)
    if not (np.abs(times) < 1e100).all() or (np.diff(times) < 0).any() or not np.std(times):
        return 0.0, np.inf
    times -= times[0]
    slope, offset = np.polyfit(places, times, 1)
    scatter = np.std(times - slope * places - offset)
    return float(slope), float(scatter / (np.std(times) * np.sqrt(len(places))))
