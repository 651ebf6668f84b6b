# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds where a sampled response rises out of the receiver's noise, and sinks back."""

from typing import NamedTuple, Optional

import numpy as np

_STRETCHES = 8
_SHORTEST_STRETCH = 8
# Gaussian noise passes 15 dB, 5.6 standard deviations, once in 50 million samples.
_ABOVE_NOISE = 10**1.5
# Keeps the side lobes of a band-limited path from counting as an earlier one.
_BELOW_PEAK = 10**-2.5
_NEGLIGIBLE = 1e-10


class Extent(NamedTuple):
    """The part of a record that is the response."""

    start: float  # of the first path, in samples
    stop: int
    noise_found: bool


def _noise_power(power: np.ndarray) -> float:
    """The level that the quietest stretches share, or 0 if there is no such floor."""
    power = np.trim_zeros(power)
    length = len(power) // _STRETCHES
    if length < _SHORTEST_STRETCH:
        return 0.0
    levels = power[-length * _STRETCHES:].reshape(_STRETCHES, length).mean(axis=1)
    quiet = levels[levels <= 2 * levels.min()]
    noise = float(quiet.mean())
    return noise if len(quiet) > 1 and power.max() > _ABOVE_NOISE * noise else 0.0


def _leading_edge(power: np.ndarray, noise: float) -> float:
    """Where the magnitude first crosses the threshold, between two samples."""
    threshold = max(_ABOVE_NOISE * noise, _BELOW_PEAK * power.max())
    first = int(np.argmax(power >= threshold))
    before, level, after = np.sqrt([power[first - 1] if first else 0, threshold, power[first]])
    return first - (after - level) / (after - before)


def find_extent(samples: np.ndarray, first_path: Optional[float] = None) -> Extent:
    """Locates the response in a record that is not all zero."""
    magnitude = np.abs(samples)
    power = (magnitude / magnitude.max()) ** 2
    noise = _noise_power(power)
    start = _leading_edge(power, noise) if first_path is None else first_path
    # The response ends where what follows holds more noise than echo.
    first = int(np.ceil(start))
    surplus = np.cumsum(power[first:] - max(2 * noise, _NEGLIGIBLE))
    return Extent(start, first + int(np.argmax(surplus)) + 1, noise > _NEGLIGIBLE)
