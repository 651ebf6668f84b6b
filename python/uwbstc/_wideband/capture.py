# SPDX-License-Identifier: GPL-3.0-or-later
"""Opens what an oscilloscope saved, and tells its channels from its times."""

import os
import re
import stat
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from .._radio import captures, sigmf
from .._support.errors import BadFileError
from .._support.units import format_quantity
from .hdf5 import read_hdf5
from .matlab import read_mat
from .text import read_text
from .traces import Contents, Trace, stored_traces

MOST_CHANNELS = 8

_DATATYPES = {"rf32_le": "<f4", "ri16_le": "<i2", "ri8": "i1"}
_TIME_UNITS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "ps": 1e-12}
_PROBES = 2048
_RATE_RATIO = 16
_SAME_RATE = 1e-3
# Instruments mark a sample that is missing or off the screen with 9.9e37, or infinity.
_LARGEST_SAMPLE = 1e33
# An impulse is so many times the level that the pulses around it reach in so many cells.
_LEAST_IMPULSE = 8
_PULSE_CELLS = 24
_CELL = 8  # samples
_LARGEST_SETTINGS = 1 << 20


class Capture:
    """Channels of real samples, from one file or from one for each.

    `capture_rate` is for files that state none; without it they are taken to have `sent_rate`.
    """

    def __init__(self, names: Sequence[str], capture_rate: float | None, sent_rate: float,
                 stack: ExitStack) -> None:
        self.files: list[Path] = []
        self.remarks: list[str] = []
        self.sent_with: str | None = None
        self.channels: list[Trace] = []
        self.has_gaps = False  #: whether read() has met samples that are wild or no numbers
        #: A stretch this long of any packet holds dozens of pulses. If it is set, read() blanks
        #: the samples that tower over all within that distance.
        self.surroundings = 0
        rates = []
        for name in names:
            try:
                rates += self._add(self._open(name, sent_rate, stack), capture_rate)
            except BadFileError as error:
                if str(error).startswith(os.path.splitext(name)[0] + "."):
                    raise
                raise BadFileError(f"{name}: {error}") from None
        self.length = min(trace.length for trace in self.channels)
        self.sample_rate = self._choose_rate(rates, capture_rate, sent_rate)

    def choose(self, numbers: Sequence[int] | None) -> None:
        """Keeps the channels with these numbers, counted from 1, or all."""
        count = len(self.channels)
        if numbers and max(numbers) > count:
            raise ValueError(f"there is no channel {max(numbers)}: the capture has {count}")
        self.numbers = list(dict.fromkeys(numbers or range(1, count + 1)))
        if len(self.numbers) > MOST_CHANNELS:
            raise ValueError(f"choose at most {MOST_CHANNELS} of the capture's {count} channels "
                             "with --capture-channels")
        self.channels = [self.channels[number - 1] for number in self.numbers]

    def read(self, first: int, count: int) -> NDArray[Any]:
        """Samples [channel][time] less their mean, with zeros outside the capture."""
        result = np.zeros((len(self.channels), count), np.float32)
        begin, end = max(first, 0), min(first + count, self.length)
        for trace, row in zip(self.channels if begin < end else (), result):
            part = row[begin - first:end - first]
            part[:] = self._numbers(trace, begin, end)
            if self.surroundings and _impulses(part).any():
                start = max(begin - self.surroundings, 0)
                around = self._numbers(trace, start, min(end + self.surroundings, self.length))
                is_wild = _impulses(around)[begin - start:end - start]
                self.has_gaps |= bool(is_wild.any())
                part[is_wild] = np.median(around)
            part -= part.mean(dtype=float)
        return result

    def _numbers(self, trace: Trace, begin: int, end: int) -> NDArray[Any]:
        with np.errstate(over="ignore", invalid="ignore"):
            samples = trace.read(begin, end - begin).astype(np.float32)
        if not -_LARGEST_SAMPLE < samples.min() <= samples.max() < _LARGEST_SAMPLE:
            self.has_gaps = True
            _mend(samples)
        return samples

    def _open(self, name: str, sent_rate: float, stack: ExitStack) -> Contents:
        if name.lower().endswith(sigmf.SUFFIXES):
            found = captures.open_capture(name, None, sent_rate, datatypes=tuple(_DATATYPES))
            recording = found.recording
            self.files += found.files
            traces = stored_traces("", stack.enter_context(open(found.data, "rb")),
                                   recording.header_bytes, np.dtype(_DATATYPES[recording.datatype]),
                                   (found.frames, recording.channels))
            return Contents(traces, recording.sample_rate, found.remarks, recording.sent_with)

        path, settings = _with_settings(Path(name))
        if not stat.S_ISREG(path.stat().st_mode):
            raise BadFileError("it is not a regular file")
        self.files += [path, *settings]
        file = stack.enter_context(open(path, "rb"))
        head = file.read(16)
        file.seek(0)
        if head.startswith(b"\x93NUMPY"):
            return _read_npy(file)
        if head.startswith((b"MATLAB 7.3", b"\x89HDF")):
            return read_hdf5(file, stack)
        if head.startswith(b"MATLAB"):
            return read_mat(file, stack)
        return read_text(file, stack, b"".join(each.read_bytes() for each in settings))

    def _add(self, contents: Contents, capture_rate: float | None) -> list[float]:
        """Takes a file's channels, and returns its rate if it tells one."""
        self.remarks += contents.remarks
        self.sent_with = self.sent_with or contents.sent_with
        longest = max((trace.length for trace in contents.traces), default=0)
        traces = [trace for trace in contents.traces if trace.length == longest > 1]
        clocks = [trace for trace in traces if _counts_time(trace)]
        if len(clocks) == len(traces):
            raise BadFileError("it holds no samples")
        self.channels += [trace for trace in traces if trace not in clocks]
        if contents.sample_rate:
            return [contents.sample_rate]
        for clock in clocks:
            interval, error = _interval(clock)
            if error > _SAME_RATE / 20 and not capture_rate:
                raise BadFileError("its times are uneven, start again or have too few digits to "
                                   "tell the sample rate: give --capture-rate")
            unit = _time_unit(clock.name)
            if error <= _SAME_RATE / 20 and (unit or abs(interval - 1) > 1e-9):  # or an index
                if error > 1e-6 and not capture_rate:
                    self.remarks.append(f"the times give the sample rate, and so the clock "
                                        f"offset, only to {1e6 * error:.0f} ppm")
                return [1 / (interval * (unit or 1.0))]
        return []

    def _choose_rate(self, rates: list[float], given: float | None, sent: float) -> float:
        name = self.files[0]
        if not rates and not given:
            self.remarks.append(f"{name} states no sample rate: taking the sender's "
                                f"{format_quantity(sent, 'S/s')} (see --capture-rate)")
        rate = given or (rates[0] if rates else sent)
        for other in rates:
            if abs(other / rate - 1) > _SAME_RATE:
                both = f"{format_quantity(other, 'S/s')}, not {format_quantity(rate, 'S/s')}"
                raise ValueError(f"{name} was recorded at {both}: leave out --capture-rate"
                                 if given else f"one of the files was recorded at {both}")
        if not 1 / _RATE_RATIO <= rate / sent <= _RATE_RATIO:
            raise (ValueError if given else BadFileError)(
                f"the rate of {name} is {format_quantity(rate, 'S/s')}, but must be within a "
                f"factor of {_RATE_RATIO} of the sender's {format_quantity(sent, 'S/s')}; times "
                "without a unit are taken as seconds")
        return rate


def _with_settings(path: Path) -> tuple[Path, list[Path]]:
    """Rohde & Schwarz put the samples in NAME.Wfm.csv, and their settings in NAME.csv."""
    stem = re.sub(r"(?i)(\.wfm)?\.csv$", "", path.name)
    samples = path if path.name.lower().endswith(".wfm.csv") else path.with_name(stem + ".Wfm.csv")
    settings = path.with_name(stem + ".csv")
    is_pair = (stem != path.name and samples.is_file() and settings.is_file()
               and settings.stat().st_size < _LARGEST_SETTINGS)
    return (samples, [settings]) if is_pair else (path, [])


def _read_npy(file: IO[bytes]) -> Contents:
    npy = np.lib.format
    try:
        is_old = npy.read_magic(file) == (1, 0)
        shape, is_fortran, dtype = (npy.read_array_header_1_0 if is_old
                                    else npy.read_array_header_2_0)(file)
    except Exception as error:  # The header is Python source, which fails in many ways.
        raise BadFileError("the .npy header is damaged") from error
    return Contents(stored_traces("the array", file, file.tell(), dtype,
                                  shape[::-1] if is_fortran else shape))


def _probe(trace: Trace) -> tuple[NDArray[Any], NDArray[Any]]:
    """Places all over a trace, and the values there."""
    places = np.unique(np.linspace(0, trace.length - 1, _PROBES).astype(np.int64))
    return places, np.array([trace.read(int(place), 1)[0] for place in places], float)


def _counts_time(trace: Trace) -> bool:
    """Times almost never fall, though those of a segmented capture start again."""
    steps = np.diff(trace.read(0, min(trace.length, _PROBES)).astype(float))
    if np.mean(steps > 0) > 0.99:
        return True
    if (steps < 0).any():
        return False
    steps = np.diff(_probe(trace)[1])  # With few digits, they stand still for long.
    return bool((steps >= 0).all() and np.count_nonzero(steps) > 4)


def _interval(clock: Trace) -> tuple[float, float]:
    """The step of the times, and its relative error. A fit averages their rounding."""
    places, times = _probe(clock)
    if not np.isfinite(times).all() or (np.diff(times) < 0).any():
        return 0.0, np.inf
    times -= times[0]
    slope, offset = np.polyfit(places, times, 1)
    scatter = np.std(times - slope * places - offset)
    return float(slope), float(scatter / (np.std(times) * np.sqrt(len(places))))


def _time_unit(name: str) -> float | None:
    units = re.findall(r"(?:[(\[_/]|\bin )\s*([munp]?s)(?![a-z])", name.lower())
    return _TIME_UNITS[units[-1]] if units else None


def _impulses(samples: NDArray[Any]) -> NDArray[Any]:
    """Which are far larger than all but a few."""
    sizes = np.abs(samples - np.median(samples[::len(samples) // 63 + 1]))
    large = np.flatnonzero(sizes >= sizes.max() / _LEAST_IMPULSE)
    if np.count_nonzero(np.diff(large // _CELL)) >= _PULSE_CELLS:
        return np.zeros(len(samples), bool)
    peaks = np.sort(np.maximum.reduceat(sizes, np.arange(0, len(sizes), _CELL)))
    return np.asarray(sizes > _LEAST_IMPULSE * peaks[-_PULSE_CELLS:][0])


def _mend(samples: NDArray[Any]) -> None:
    """Clips what is off the screen, and puts the median where a sample is missing."""
    finite = samples[np.abs(samples) < _LARGEST_SAMPLE]
    if not finite.size:
        finite = np.zeros(1)
    np.clip(np.nan_to_num(samples, copy=False, nan=np.median(finite)), finite.min(), finite.max(),
            out=samples)
