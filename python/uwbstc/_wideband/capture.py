# SPDX-License-Identifier: GPL-3.0-or-later
"""An oscilloscope's capture as the receiver takes it: chosen channels, without wild samples."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._io.capture import Channel, open_capture
from .._support.errors import BadFileError
from .._support.units import format_quantity

MOST_CHANNELS = 8

_RATE_RATIO = 16
# Instruments mark a sample that is missing or off the screen with 9.9e37, or infinity.
_LARGEST_SAMPLE = 1e33
# An impulse is so many times the level that the pulses around it reach in so many cells.
_LEAST_IMPULSE = 8
_PULSE_CELLS = 24
_CELL = 8  # samples


class Capture:
    """Channels of real samples, from one file or from one for each.

    `capture_rate` is for files that state none; without it they are taken to have `sent_rate`.
    """

    def __init__(self, names: Sequence[str], capture_rate: float | None, sent_rate: float,
                 datatype: str | None = None, raw_channels: int = 1) -> None:
        samples, rate, self.remarks, self.sent_with, self.files = open_capture(
            names, capture_rate, datatype, raw_channels)
        if samples[0].dtype.kind == "c":
            raise BadFileError(f"{names[0]} holds I and Q, but --wideband needs real numbers")
        self.channels: list[Channel] = list(samples)
        self.length = len(samples[0])
        self.sample_rate = rate or sent_rate
        self.has_gaps = False  #: whether read() has met samples that are wild or no numbers
        #: A stretch this long of any packet holds dozens of pulses. If it is set, read() blanks
        #: the samples that tower over all within that distance.
        self.surroundings = 0
        if not rate:
            self.remarks.append(f"{names[0]} states no sample rate: taking the sender's "
                                f"{format_quantity(sent_rate, 'S/s')} (see --capture-rate)")
        elif not 1 / _RATE_RATIO <= rate / sent_rate <= _RATE_RATIO:
            raise (ValueError if capture_rate else BadFileError)(
                f"the rate of {names[0]} is {format_quantity(rate, 'S/s')}, but must be within a "
                f"factor of {_RATE_RATIO} of the sender's {format_quantity(sent_rate, 'S/s')}; "
                "times without a unit are taken as seconds")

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
        for channel, row in zip(self.channels if begin < end else (), result):
            part = row[begin - first:end - first]
            part[:] = self._numbers(channel, begin, end)
            if self.surroundings and _impulses(part).any():
                start = max(begin - self.surroundings, 0)
                around = self._numbers(channel, start, min(end + self.surroundings, self.length))
                is_wild = _impulses(around)[begin - start:end - start]
                self.has_gaps |= bool(is_wild.any())
                part[is_wild] = np.median(around)
            part -= part.mean(dtype=float)
        return result

    def _numbers(self, channel: Channel, begin: int, end: int) -> NDArray[Any]:
        with np.errstate(over="ignore", invalid="ignore"):
            samples = channel[begin:end].astype(np.float32)
        if not -_LARGEST_SAMPLE < samples.min() <= samples.max() < _LARGEST_SAMPLE:
            self.has_gaps = True
            _mend(samples)
        return samples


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
