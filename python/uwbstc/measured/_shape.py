# SPDX-License-Identifier: GPL-3.0-or-later
"""Measures of what a record looks like, for telling a response from what is not one."""

from typing import NamedTuple, Optional

import numpy as np

# Noise or a sweep fills half of its record, and a decay through 30 dB a seventh.
SPREAD_OUT = 0.2

_JUDGED = 64
_STRETCHES = 16
_SHORTEST_STRETCH = 8


class Baseline(NamedTuple):
    """A level other than zero, at which a record rests."""

    level: complex
    noise: float  # the standard deviation round it


def some_of(records: list[np.ndarray]) -> list[np.ndarray]:
    """Enough of the records to judge them all, without their padding."""
    filled = [record for record in records if record.any()]
    return [np.trim_zeros(record, "b") for record in filled[::len(filled) // _JUDGED + 1]]


def filled_share(records: list[np.ndarray]) -> float:
    """The share of its length over which a typical record spreads its power."""
    powers = [np.abs(record / np.abs(record).max()) ** 2 for record in records if record.any()]
    return float(np.median([power.mean() ** 2 / np.mean(power**2) for power in powers] or [0]))


def baseline_of(record: np.ndarray) -> Optional[Baseline]:
    """The mean that the quietest stretches share, if it is larger than their noise."""
    record = np.trim_zeros(record)
    count = min(_STRETCHES, len(record) // _SHORTEST_STRETCH)
    if count < _STRETCHES // 2:
        return None
    stretches = record[len(record) % count:].reshape(count, -1)
    noises = stretches.std(axis=1)
    quiet = stretches[noises <= 2 * np.sort(noises)[1]]
    level, noise = quiet.mean(), float(quiet.std())
    # The tail of a smooth decay is quiet too, but falls by more than it varies.
    steady = quiet.mean(axis=1).std() <= 0.6 * noise + 1e-12 * abs(level)
    return Baseline(level, noise) if steady and abs(level) > noise else None
