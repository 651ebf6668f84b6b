# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads a capture on the sender's clock.

GNU Radio's resamplers keep their ratio in a float and cannot be told where to start, which is
too coarse for pulses on a carrier of several gigahertz. Here, short blocks are moved and
resampled in the frequency domain, each to its own exact place.
"""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy import fft

from .capture import Capture

_SHORTEST_BLOCK = 1024  # samples at the lower of the two rates
_MARGIN = 64  # of those, at either end of a block, where the transform wraps round
_ROLL_OFF = 0.06
_PHASES = 128
_BLOCK_ERROR = 0.125  # samples by which a block may be too long or short
_PIECE = 1 << 19


class Clock(NamedTuple):
    """The sender's sample n is at origin + step * n in the capture."""

    origin: float
    step: float

    def at(self, place: float) -> float:
        """Where one of the sender's samples is."""
        return self.origin + self.step * place

    @classmethod
    def through(cls, first: tuple[float, float], second: tuple[float, float]) -> "Clock":
        """From two pairs of a sender's sample and where it is."""
        step = (second[1] - first[1]) / (second[0] - first[0])
        return cls(first[1] - step * first[0], step)


def resampled(capture: Capture, clock: Clock, first: int, count: int) -> NDArray[Any]:
    """The sender's samples from `first` on, as [channel][time]."""
    taken, given = _block_lengths(round(clock.step, 6))
    margin = round(_MARGIN / min(clock.step, 1))
    hop, shifts = given - 2 * margin, _shifts(taken, given)
    middles = first - margin + given / 2 + hop * np.arange(-(-count // hop))
    starts, fractions = np.divmod(clock.origin + clock.step * middles - taken / 2, 1)
    starts, phases = starts.astype(np.int64), np.rint(fractions * _PHASES).astype(int)

    # A block is slightly too long or short. The signal's slope makes up for that.
    lateness = (np.arange(margin, given - margin) - given / 2) * (clock.step - taken / given)
    derivative = (2j * np.pi * np.arange(shifts.shape[1]) / taken).astype(np.complex64)

    result = np.empty((len(capture.channels), len(starts), hop), np.float32)
    batch = max(1, _PIECE // max(taken, given))
    for part in (slice(block, block + batch) for block in range(0, len(starts), batch)):
        offsets = starts[part] - starts[part][0]
        samples = capture.read(int(starts[part][0]), int(offsets[-1]) + taken)
        spectra = fft.rfft(sliding_window_view(samples, taken, axis=1)[:, offsets])
        spectra = spectra[..., :shifts.shape[1]] * shifts[phases[part]]
        result[:, part] = fft.irfft(spectra, given)[..., margin:-margin]
        slopes = fft.irfft(spectra * derivative, given)[..., margin:-margin]
        result[:, part] += lateness.astype(np.float32) * slopes
    return result.reshape(len(result), -1)[:, :count]


@lru_cache(maxsize=64)
def _block_lengths(step: float) -> tuple[int, int]:
    """In the capture and at the sender's rate: of nearly one duration, and quick to transform."""
    shortest = round(_SHORTEST_BLOCK / min(step, 1))
    given = np.arange(shortest, 3 * shortest)
    taken = np.rint(given * step).astype(int)
    errors = np.abs(taken / step - given)
    for index in np.flatnonzero(errors < _BLOCK_ERROR):
        pair = int(taken[index]), int(given[index])
        if all(fft.next_fast_len(length) == length for length in pair):
            return pair
    return int(taken[errors.argmin()]), int(given[errors.argmin()])


@lru_cache(maxsize=4)
def _shifts(taken: int, given: int) -> NDArray[Any]:
    """For each fraction of a sample, the low-pass filter that moves a block by it."""
    bins = np.arange(min(taken, given) // 2 + 1)
    edge = np.clip((1 - bins / bins[-1]) / _ROLL_OFF, 0, 1)
    turns = np.outer(np.arange(_PHASES + 1) / _PHASES, bins / taken)
    return (np.exp(2j * np.pi * turns) * np.sin(np.pi / 2 * edge) ** 2 * given / taken
            ).astype(np.complex64)
