# SPDX-License-Identifier: GPL-3.0-or-later
"""Turns measured responses into real taps at the sample rate of a link."""

from fractions import Fraction
from typing import Optional

import numpy as np

_LARGEST_RATIO = 4096
_FILTER_HALF_WIDTH = 10


def real_rays(
    delays: np.ndarray, gains: np.ndarray, carrier: float
) -> tuple[np.ndarray, np.ndarray]:
    """Signed rays that have, at the carrier, the phases of complex baseband rays.

    Each ray moves by at most a quarter of the carrier's period.
    """
    half_turns = np.angle(gains) / np.pi + 2 * carrier * delays
    whole = np.round(half_turns)
    return delays - (half_turns - whole) / (2 * carrier), np.abs(gains) * (1 - 2 * (whole % 2))


def ray_taps(delays: np.ndarray, gains: np.ndarray, rate: float) -> np.ndarray:
    """Adds each ray to its nearest sample, as the channel models do."""
    return np.bincount(np.round(delays * rate).astype(int), gains)


class Resampler:
    """Interpolates samples and moves them to their carrier, keeping the gain in band."""

    def __init__(self, source_rate: float, carrier: Optional[float], rate: float) -> None:
        from scipy.signal import firwin  # slow to import, and most links do not need it

        if carrier is not None and carrier + source_rate / 2 > rate / 2:
            raise ValueError(
                f"the measured band reaches {carrier + source_rate / 2:g} Hz, so the link's "
                f"sample rate must be at least {2 * carrier + source_rate:g}, not {rate:g}"
            )
        slow, fast = sorted((source_rate, rate))
        if fast > _LARGEST_RATIO * slow:
            raise ValueError(
                f"the responses have {source_rate:g} samples per second and the link {rate:g}, "
                f"but the two may differ by a factor of at most {_LARGEST_RATIO}"
            )
        small, large = Fraction(slow / fast).limit_denominator(_LARGEST_RATIO).as_integer_ratio()
        self._up, self._down = (large, small) if rate > source_rate else (small, large)
        self._cycles_per_tap = None if carrier is None else carrier / rate
        self._filter = None
        if small != large:
            self._filter = firwin(2 * _FILTER_HALF_WIDTH * large + 1, 1 / large, window="blackman")

    def taps(self, samples: np.ndarray, start: float) -> np.ndarray:
        """The taps from the first path on, which is at sample `start` (above -2)."""
        from scipy.signal import resample_poly

        if self._filter is None:
            return samples[max(0, int(np.ceil(start))):]
        ratio = self._up / self._down
        margin = 2 * int(np.ceil(1 / ratio))
        dense = resample_poly(np.pad(samples, margin), self._up, self._down, window=self._filter)
        taps = dense / ratio
        if self._cycles_per_tap is not None:
            time = np.arange(len(taps)) - margin * ratio
            taps = 2 * np.real(taps * np.exp(2j * np.pi * self._cycles_per_tap * time))
        return taps[int((start + margin) * ratio):]
