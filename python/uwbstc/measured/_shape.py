# SPDX-License-Identifier: GPL-3.0-or-later
"""Judges the shape of responses, and questions those that are not physical."""

from typing import Callable, NamedTuple, Optional

import numpy as np

from .._support.printable import counted, listed
from ._recording import DELAY_UNIT, RATE, SPAN

# Noise or a sweep fills half of its record, and a decay through 30 dB a seventh.
SPREAD_OUT = 0.2

_JUDGED = 64
_STRETCHES = 16
_SHORTEST_STRETCH = 8
_FEWEST_TO_JUDGE = 32
_FLAT = 0.25
_LONGEST_SPREAD = 2e-6
_SHORTEST_SPAN = 1e-12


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


class _Profile(NamedTuple):
    delays: np.ndarray
    power: np.ndarray  # with a sum of 1

    def spread(self) -> float:
        return float(np.sqrt(self.power @ (self.delays - self.power @ self.delays) ** 2))

    def parts(self, count: int) -> np.ndarray:
        """The energy in equal parts of the time, or all in the first if there is too little."""
        if len(self.power) < _FEWEST_TO_JUDGE:
            return np.eye(count)[0]
        return np.histogram(self.delays, count, weights=self.power)[0]


def _is_flat(profile: _Profile) -> bool:
    parts = profile.parts(8)
    return bool(parts.min() > _FLAT * parts.max())


def _rises(profile: _Profile) -> bool:
    """Whether the profile has its long tail ahead of its bulk."""
    third_moment = profile.power @ (profile.delays - profile.power @ profile.delays) ** 3
    return len(profile.power) >= _FEWEST_TO_JUDGE and third_moment < -profile.spread() ** 3


def _has_stray_start(profile: _Profile) -> bool:
    parts = profile.parts(8)
    return bool(np.ptp(profile.delays) > 400e-9 and parts[1:6].sum() < 0.02 < parts[6:].sum())


def _has_odd_scale(profile: _Profile) -> bool:
    return profile.spread() > _LONGEST_SPREAD or 0 < np.ptp(profile.delays) < _SHORTEST_SPAN


# Each with the share of the responses that must show it: a few late clusters are natural.
_CHECKS: list[tuple[Callable[[_Profile], bool], float, str]] = [
    (_is_flat, 0, "no first path stands out and the delay profile is flat, as in noise, a sweep "
     "or an array read along the wrong axis"),
    (_rises, 0.5, "the power grows with the delay, as if time ran backwards or a sweep's phase "
     "had the other sign"),
    (_has_stray_start, 0.5, "a long silence follows the first values; if they are not a path, "
     f"leave them out with {SPAN}"),
    (_has_odd_scale, 0.5, f"the delays are not those of a radio channel; check {DELAY_UNIT} "
     f"or {RATE}"),
]


def warnings_about(delays: list[np.ndarray], gains: list[np.ndarray]) -> list[str]:
    """A sentence for each thing that is odd about a set."""
    powers = [np.abs(row) ** 2 for row in gains]
    profiles = [_Profile(times, power / (power.sum() or 1)) for times, power in zip(delays, powers)]
    warnings = []
    for check, share, text in _CHECKS:
        odd = [number for number, profile in enumerate(profiles, 1) if check(profile)]
        if len(odd) > share * len(profiles):
            warnings.append(f"in {counted(len(odd), 'response')} (number {listed(odd)}) {text}.")
    return warnings
