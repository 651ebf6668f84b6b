# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds where a response begins, and where it sinks back into the receiver's noise."""

from typing import NamedTuple, Optional

import numpy as np

from .._support.printable import counted
from ._shape import baseline_of
from ._taps import real_rays

_STRETCHES = 8
_SHORTEST_STRETCH = 8
# Gaussian noise passes 15 dB, 5.6 standard deviations, once in 50 million samples.
_ABOVE_NOISE = 10**1.5
# Keeps the side lobes of a band-limited path from counting as an earlier one.
_BELOW_PEAK = 10**-2.5
_NEGLIGIBLE = 1e-10


class _Extent(NamedTuple):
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


def _find_extent(samples: np.ndarray, first_path: Optional[float] = None) -> _Extent:
    """Locates the response in a record that is not all zero."""
    magnitude = np.abs(samples)
    power = (magnitude / magnitude.max()) ** 2
    noise = _noise_power(power)
    start = _leading_edge(power, noise) if first_path is None else first_path
    # The response ends where what follows holds more noise than echo.
    first = int(np.ceil(start))
    surplus = np.cumsum(power[first:] - max(2 * noise, _NEGLIGIBLE))
    return _Extent(start, first + int(np.argmax(surplus)) + 1, noise > _NEGLIGIBLE)


def _without_offset(samples: np.ndarray) -> np.ndarray:
    """The record itself, unless it rests at a level other than zero and paths stand out of that."""
    baseline = baseline_of(samples)
    if baseline is None:
        return samples
    rest = np.where(np.arange(len(samples)) < len(np.trim_zeros(samples, "b")),
                    samples - baseline.level, 0)
    peak = np.abs(rest).max()
    matters = abs(baseline.level) ** 2 > _NEGLIGIBLE * peak**2
    stands_out = peak**2 > _ABOVE_NOISE * baseline.noise**2 + _NEGLIGIBLE * abs(baseline.level)**2
    return rest if matters and stands_out else samples


def trimmed_samples(
    records: list[np.ndarray], groups: list[range], rate: float,
    first_paths: Optional[list[Optional[float]]], trim: bool,
) -> tuple[list[np.ndarray], list[np.ndarray], list[str]]:
    """The delays and gains of each record from its group's first path on, and notes."""
    delays, gains, noisy, shifted, kept = [], [], 0, 0, 0.0
    for group in groups:
        # A log's accumulator is a correlation, which has no offset.
        rows = [_without_offset(records[index]) if trim and not first_paths else records[index]
                for index in group]
        shifted += sum(row is not records[index] for row, index in zip(rows, group))
        extents = [_find_extent(row, first_paths[index] if first_paths else None) if trim
                   else _Extent(0, len(row), False) for row, index in zip(rows, group)]
        start = min(extent.start for extent in extents)
        # One sample ahead of the first path stays, so that its edge interpolates well.
        first = max(0, int(np.floor(start)))
        for row, extent in zip(rows, extents):
            delays.append((np.arange(first, extent.stop) - start) / rate)
            gains.append(row[first:extent.stop].copy())
            noisy += extent.noise_found
            kept += np.vdot(gains[-1], gains[-1]).real / np.vdot(row, row).real
    notes = [f"Took a DC offset off {counted(shifted, 'response')}."] * bool(shifted)
    if trim:
        notes.append("Cut before the first path and after the last echo: "
                     f"{1 - kept / len(gains) + 1e-9:.1%} of the energy. "
                     f"Found a noise floor in {counted(noisy, 'response')}.")
    return delays, gains, notes


def aligned_rays(
    delays: list[np.ndarray], gains: list[np.ndarray], groups: list[range], carrier: Optional[float]
) -> tuple[list[np.ndarray], list[np.ndarray]]:
    """The delays and signed gains of the rays in order, from their group's first one on."""
    all_delays, all_gains = [], []
    for group in groups:
        rays = [(delays[i].real[gains[i] != 0], gains[i][gains[i] != 0]) for i in group]
        if carrier is not None:
            rays = [real_rays(times, sizes, carrier) for times, sizes in rays]
        start = min(times.min() for times, _ in rays)
        for times, sizes in rays:
            order = np.lexsort((sizes, times))
            all_delays.append(times[order] - start)
            all_gains.append(sizes[order])
    return all_delays, all_gains
