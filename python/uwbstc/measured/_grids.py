# SPDX-License-Identifier: GPL-3.0-or-later
"""Puts gains with their delays or frequencies."""

from typing import Optional

import numpy as np

from .._io.names import DELAY_UNITS, FREQUENCY_UNITS, RATE_NAMES, quantity_named, sample_rate_in
from ._recording import AXES, DELAY_UNIT, FREQUENCY_UNIT, LAYOUT, Hints, Recording
from ._sweep import from_segments

FEWEST_SAMPLES = 16
# Printed times are rounded, so an even grid is only even to a part of its step.
_GRID_TOLERANCE = 0.06
_SURELY_HERTZ = 1e8
_LONGEST_RESPONSE = 1e-3


def seconds_per_unit(stated: Optional[str], hints: Hints, source: str) -> float:
    """The unit of delays, which the file or the user must state."""
    unit = stated or hints.delay_unit
    if unit is None:
        raise ValueError(f"{source} has delays but no unit, so give a {DELAY_UNIT}: "
                         + ", ".join(DELAY_UNITS))
    if hints.delay_unit not in (None, unit):
        raise ValueError(f"{source} is in {unit}, but {DELAY_UNIT} is {hints.delay_unit}")
    return DELAY_UNITS[unit]


def hertz(values: np.ndarray, stated: Optional[str], hints: Hints, source: str) -> np.ndarray:
    """Frequencies in the unit that the file or the user states, or that their size shows."""
    unit = stated or hints.frequency_unit
    if unit is None and not np.abs(values).max() >= _SURELY_HERTZ:
        raise ValueError(f"{source} has frequencies but no unit, so give a {FREQUENCY_UNIT}: "
                         "Hz, kHz, MHz, GHz")
    if hints.frequency_unit not in (None, unit):
        raise ValueError(f"{source} is in {unit}, but {FREQUENCY_UNIT} is {hints.frequency_unit}")
    return values * FREQUENCY_UNITS[unit or "hz"]


def plain_rate_in(name: str, value: float) -> Optional[float]:
    """The sample rate, if a name such as fs gives it."""
    rate = value * (quantity_named(name, RATE_NAMES, FREQUENCY_UNITS) or 0)
    return rate if rate >= 1e3 else None


def instrument_rate_in(name: str, value: float) -> Optional[float]:
    """The same of any name. In a data set, dt or rate may be that of the measurements."""
    rate = sample_rate_in(name, value) or 0
    return rate if _SURELY_HERTZ <= rate <= 1e13 else None


def _on_grid(values: np.ndarray, step: float) -> bool:
    error = np.abs(values - values[0] - step * np.arange(len(values)))
    return len(values) >= FEWEST_SAMPLES and bool(np.all(error < _GRID_TOLERANCE * step))


def _unpadded(gains: np.ndarray, delays: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Without zeros at the end, and without the absent paths to which Sionna gives -1 s."""
    present = (gains != 0) | ~np.isclose(delays, -1)
    present[len(np.trim_zeros((gains != 0) | (delays != 0), "b")):] = False
    return (gains[present], delays[present]) if present.any() else (gains[:1], np.zeros(1))


def with_delays(gains: list[np.ndarray], delays: list[np.ndarray], hints: Hints) -> Recording:
    """Samples if the delays are one even grid, and otherwise rays."""
    if "frequency" in hints.axes:
        raise ValueError(f"{AXES} has frequency, but the file gives delays")
    if any(row.imag.any() for row in delays):
        raise ValueError("the delays are complex numbers")
    responses = [_unpadded(row, times.real) for row, times in zip(gains, delays)]
    gains, delays = [row for row, _ in responses], [times for _, times in responses]
    if (span := max(float(np.ptp(times)) for times in delays)) > _LONGEST_RESPONSE:
        raise ValueError(
            f"the delays span {span:g} s, which no radio channel does: check the {DELAY_UNIT}. "
            f"For frequencies give a {FREQUENCY_UNIT}, and if these are the times of the "
            f"measurements, give {AXES} response,delay or delay,response")
    longest = max(delays, key=len)
    step = np.ptp(longest) / max(1, len(longest) - 1)
    orders = [np.argsort(row, kind="stable") for row in delays]
    if hints.layout == "rays" or not all(
            _on_grid(row[order], step) for row, order in zip(delays, orders)):
        return Recording(gains, delays)
    note = f"The delays are evenly spaced, so the gains are samples; {LAYOUT} rays overrides this."
    starts = np.array([row.min() for row in delays])
    return Recording([row[order] for row, order in zip(gains, orders)],
                     sample_rate=float(f"{1 / step:.7g}"), notes=[note],
                     share_a_clock=bool(np.ptp(starts) < _GRID_TOLERANCE * step))


def with_frequencies(gains: list[np.ndarray], frequencies: np.ndarray, hints: Hints) -> Recording:
    """Sweeps on one even grid, to which those in segments are brought."""
    if "delay" in hints.axes:
        raise ValueError(f"{AXES} has delay, but the file gives frequencies")
    if frequencies.imag.any() or not np.isfinite(frequencies).all():
        raise ValueError("the frequencies must be real and finite")
    order = np.argsort(frequencies.real, kind="stable")
    grid = frequencies.real[order]
    if len(grid) < FEWEST_SAMPLES:
        raise ValueError(f"a sweep needs {FEWEST_SAMPLES} frequencies or more, not {len(grid)}")
    sweeps = [row[order] for row in gains]
    if _on_grid(grid, np.ptp(grid) / (len(grid) - 1)):
        return Recording(sweeps, frequencies=grid)
    return from_segments(np.array(sweeps), grid)
