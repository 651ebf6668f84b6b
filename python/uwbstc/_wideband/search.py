# SPDX-License-Identifier: GPL-3.0-or-later
"""Looks for beacons, at the capture's own rate and within the pulse's band.

The score of a place is the power of the correlation with the beacon's two words over one chip,
divided by the power of the samples themselves. It is 1 for noise and for lone pulses, and grows
with a word's 63 chips for a beacon, whatever the gain, the sign and the channel.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import fft
from scipy.special import chdtri

from .capture import Capture
from .layout import BEACON, WORD, Layout

_BAND_EDGE = 0.1  # of the pulse's strongest amplitude
_FALSE_ALARMS = 1e-9  # at one place, from noise
_LEAST_SCORE = 3.0  # which the modem's pulses seldom reach by falling on the grid of the chips
_BEACONS_IN_BLOCK = 6
_DYNAMIC_RANGE = 1e-9  # Below this share of a block's power is the rounding of floats.
_FAINT = 1e-3  # of a block's peak; well above that rounding


def _loud_length(samples: NDArray[Any]) -> int:
    """Up to where a block with a peak of 1 falls faint for good; all of it, if it does not."""
    if np.ptp(samples[-len(samples) // 64:]) > _FAINT:
        return len(samples)
    loud = np.flatnonzero(np.abs(samples - samples[-1]) > _FAINT)
    return int(loud[-1]) + 1 if loud.size else len(samples)


class BeaconSearch:
    """The search of one capture."""

    def __init__(self, layout: Layout, capture: Capture) -> None:
        self._capture = capture
        ratio = capture.sample_rate / layout.sample_rate
        self._chip = layout.chip * ratio
        self._block = 1 << int(_BEACONS_IN_BLOCK * 2 * WORD * self._chip).bit_length()

        spectrum = np.abs(fft.rfft(layout.pulse, 16 * layout.chip))
        cycles = fft.rfftfreq(self._block)
        gain = np.interp(cycles * ratio, fft.rfftfreq(16 * layout.chip),
                         spectrum / spectrum.max(), right=0)
        # A wandering baseline lies below a quarter of the chip rate.
        band = np.flatnonzero((gain > _BAND_EDGE) & (cycles * self._chip > 0.25))
        if len(band) < 2:
            raise ValueError("the capture's sample rate is too low for the band of this pulse")
        self._band = slice(band[0], band[-1] + 1)
        gain = gain[self._band]
        turn = np.exp(2j * np.pi * self._chip * cycles[self._band])
        words = [np.polyval(row[::-1], turn) / np.sqrt(2 * WORD) for row in BEACON]
        self._filters = (gain * [np.ones_like(turn), *words]).astype(np.complex64)

        # The band alone gives complex envelopes, at a lower rate.
        self._length = fft.next_fast_len(max(len(gain), int(2 * self._block / self._chip)))
        self._stride = int(self._chip / 2 * self._length / self._block)
        self._spacing = self._stride * self._block / self._length
        self._span = round((2 * WORD + 2) * self._chip / self._spacing)
        bandwidth = np.sum(gain ** 2) ** 2 / np.sum(gain ** 4) / self._block
        freedom = 4 * max(1, 2 * self._spacing * bandwidth)
        self._threshold = max(_LEAST_SCORE, chdtri(freedom, _FALSE_ALARMS) / freedom)

    def find(self, start: float, progress: Callable[[float], None]) -> float | None:
        """Where the strongest echoes of the next beacon begin, to about a chip."""
        while start < self._capture.length:
            progress(start)
            first = int(start - 2 * self._spacing)
            samples = self._capture.read(first, self._block)
            samples /= np.abs(samples).max(axis=1, keepdims=True) + np.finfo(np.float32).tiny
            scores = self._scores(samples)
            # The lesser peaks of a beacon come up to a beacon's length before the true one.
            decided = len(scores) - self._span
            crossings = np.flatnonzero(scores[:decided] > self._threshold)
            if crossings.size:
                peak = crossings[0] + scores[crossings[0]:crossings[0] + self._span].argmax()
                return float(first + (peak + 2) * self._spacing)
            # What is far fainter than the start of this block gets a block of its own.
            start += min(decided * self._spacing, *(_loud_length(row) + 1 for row in samples))
        return None

    def _scores(self, samples: NDArray[Any]) -> NDArray[Any]:
        """Of the best channel, at every half chip from two of them into the block."""
        spectra = fft.rfft(samples)[:, None, self._band]
        envelopes = fft.ifft(spectra * self._filters, self._length, overwrite_x=True)
        cells = self._length // self._stride
        rails = envelopes[..., :cells * self._stride].view(np.float32).reshape(
            *envelopes.shape[:2], cells, -1)
        power = np.einsum("...i,...i", rails, rails).astype(float)

        sums = np.cumsum(power[:, 0], axis=1)
        level = (sums[:, self._span:] - sums[:, :-self._span]) / self._span
        level += _DYNAMIC_RANGE * level.max(axis=1, keepdims=True) + 1e-30
        words = power[:, 1] + power[:, 2]
        scores = (words[:, 2:-1] + words[:, 3:])[:, :level.shape[1]] / (2 * level)
        # A tone may suit the words better than noise does, but it does so everywhere.
        return (scores / np.maximum(np.median(scores, axis=1, keepdims=True), 1)).max(axis=0)
