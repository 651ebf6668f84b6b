# SPDX-License-Identifier: GPL-3.0-or-later
"""Turns frequency sweeps into sampled impulse responses."""

from dataclasses import replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .._support.printable import counted
from ._recording import CARRIER, LAYOUT, Recording

_TAPER = 0.125  # of the band, at each end
_PATH_LEVEL = 1e-3
_ABOVE_NOISE = 20
_SHORTEST_SEGMENT = 8
_STEP_TOLERANCE = 0.02
_SPLINE_DEGREE = 7
_ORDER = 6
#: A sweep's delay is sought within so many periods of its widest step, to each side.
_PERIODS = 16
_STEP_BINS = 1024
_AS_SMOOTH = 0.98
#: Over the median roughness, what speaks for another delay, and what is a jump between segments.
_EVIDENCE, _JUMP = 20, 200
_ROUGH = 0.1  # of the mean power


def _widest_segment(grid: np.ndarray) -> np.ndarray:
    """Its frequencies. Raises ValueError unless even segments make up the sweep, without gaps."""
    steps = np.diff(grid)
    runs, first = [], 0
    for last in range(1, len(grid)):
        if last == len(steps) or abs(steps[last] - steps[first]) > _STEP_TOLERANCE * steps[first]:
            runs.append(grid[first:last + 1])
            first = last
    segments = [run for run in runs if len(run) > _SHORTEST_SEGMENT and run[1] > run[0]
                and np.ptp(run - np.linspace(run[0], run[-1], len(run)))
                < _STEP_TOLERANCE * (run[1] - run[0])]
    widest = max(segments, key=lambda run: run[1] - run[0], default=grid[:0])
    if sum(map(len, segments)) < 0.9 * len(grid) or (
            steps.max() > (1 + _STEP_TOLERANCE) * (widest[1] - widest[0])):
        raise ValueError(f"the frequencies step by {steps.min():g} to {steps.max():g} Hz, but only "
                         "even steps give delays: use a linear sweep, or linear segments "
                         "without gaps")
    return widest


def _mean_delays(sweep: np.ndarray, steps: np.ndarray) -> np.ndarray:
    """The delays without which the sweep is about the smoothest, the least positive one first.

    Steps are in units of the widest, and delays in its periods. Steps with a common multiple
    leave several, of which only one joins the segments rightly.
    """
    turns = np.zeros(2 * _STEP_BINS, complex)
    np.add.at(turns, np.rint(steps * _STEP_BINS).astype(int), sweep[1:] * sweep[:-1].conj())
    smoothness = np.fft.ifft(turns, 32 * _STEP_BINS).real
    delays = np.fft.fftfreq(len(smoothness), 1 / _STEP_BINS)
    smoothness[np.abs(delays) > _PERIODS] = -np.inf
    is_peak = (smoothness >= np.roll(smoothness, 1)) & (smoothness > np.roll(smoothness, -1))
    best = delays[is_peak & (smoothness >= min(_AS_SMOOTH * smoothness.max(), smoothness.max()))]
    return best[np.argsort((best + 0.05) % _STEP_BINS)]


def _differences(places: np.ndarray) -> np.ndarray:
    """For each run of places, the weights of unit energy that take a smooth curve to nothing."""
    runs = sliding_window_view(places, _ORDER + 1)
    weights = 1 / np.prod(runs[:, :, None] - runs[:, None, :] + np.eye(_ORDER + 1), axis=2)
    return weights / np.linalg.norm(weights, axis=1, keepdims=True)


def _interpolated(sweep: np.ndarray, places: np.ndarray, differences: np.ndarray,
                  even: np.ndarray) -> tuple[np.ndarray, bool]:
    """The sweep at even places, and whether it is smooth enough to trust that.

    Of its possible delays it takes the first, unless another joins the segments so much better
    that noise cannot explain it.
    """
    from scipy import interpolate  # It is slow to import, and few files need it.

    delays = _mean_delays(sweep, np.diff(places))
    smooth = sweep * np.exp(2j * np.pi * np.outer(delays, places))
    runs = sliding_window_view(smooth, _ORDER + 1, axis=1)
    roughness = np.abs(np.einsum("dpk,pk->dp", runs, differences)) ** 2
    jumps = roughness.max(axis=1)
    usual = np.median(roughness[np.argmin(jumps)])
    best = int(np.argmax(jumps <= jumps.min() + _EVIDENCE * usual))
    power = np.mean(np.abs(sweep) ** 2)
    is_smooth = usual < _ROUGH * power and jumps[best] < max(_JUMP * usual, 1e-4 * power)
    curve = interpolate.make_interp_spline(places, smooth[best], _SPLINE_DEGREE)
    return curve(even) * np.exp(-2j * np.pi * delays[best] * even), bool(is_smooth)


def from_segments(sweeps: np.ndarray, grid: np.ndarray) -> Recording:
    """Sweeps at rising frequencies, interpolated to the even step of their widest segment."""
    widest = _widest_segment(grid)
    step = np.ptp(widest) / (len(widest) - 1)
    # Where two segments all but share an end, a spline through both would amplify their noise.
    gaps = np.diff(grid, prepend=-np.inf)
    distinct = gaps > 0.5 * np.minimum(np.minimum(np.roll(gaps, 1), np.roll(gaps, -1)), step)
    sweeps, grid = sweeps[:, distinct], grid[distinct]
    places = (grid - widest[0]) / step
    even = np.arange(np.ceil(places[0] - 1e-3), places[-1] + 1e-3)
    differences = _differences(places)
    if not np.isfinite(sweeps).all() or not sweeps.any(axis=1).all():
        raise ValueError("a sweep in segments is all zero, or not finite")
    gains, fits = zip(*(_interpolated(sweep, places, differences, even) for sweep in sweeps))
    return Recording(list(gains), frequencies=widest[0] + step * even, notes=[
        f"Interpolated the segments to the widest step, {step:g} Hz."], warnings=[
        f"in {counted(fits.count(False), 'sweep')} the segments do not join, or show noise or "
        "echoes beyond 1 / step of the widest; measure with one small step."] * (not all(fits)))


def _window(length: int, taper: float) -> np.ndarray:
    """Flat, with a raised cosine over `taper` of the length at each end."""
    from_edge = np.minimum(np.arange(length) + 0.5, np.arange(length)[::-1] + 0.5) / length
    return np.sin(np.pi / 2 * np.minimum(from_edge / taper, 1)) ** 2


def _samples(sweeps: np.ndarray, taper: float) -> np.ndarray:
    return np.fft.ifft(np.fft.ifftshift(sweeps * _window(sweeps.shape[-1], taper), axes=-1))


def _start(sweeps: np.ndarray) -> tuple[int, bool]:
    """Where to open the circle of delays, and whether that is ambiguous.

    A sweep gives delays only modulo 1 / step, and cables or a calibration can put the first
    path anywhere. It is the one after the longest silence.
    """
    power = np.sum(np.abs(_samples(sweeps, 0.5)) ** 2, axis=0)
    length = len(power)
    level = max(_PATH_LEVEL * power.max(), _ABOVE_NOISE * np.quantile(power, 0.25))
    paths = np.flatnonzero(power > level)
    if not len(paths):
        return 0, False
    gaps = np.diff(paths, prepend=paths[-1] - length)
    longest = int(np.argmax(gaps))
    ambiguous = gaps[longest] < length / 8 or longest > 0 and gaps[0] > gaps[longest] / 2
    return int(paths[longest] - gaps[longest] // 2), bool(ambiguous)


def to_samples(recording: Recording) -> Recording:
    """Complex baseband at the middle of the band. Without frequencies, the rate is the band."""
    sweeps, grid = np.array(recording.gains), recording.frequencies
    if sweeps.any() and not sweeps.imag.any():
        raise ValueError(
            "the sweep has no phase, and without it no delays: save real and imaginary part, or "
            f"magnitude and phase. If two columns hold them, give a {LAYOUT}: iq, db-deg, mag-deg")
    rate, carrier = recording.sample_rate, recording.carrier
    if grid is not None:
        step = np.ptp(grid) / (len(grid) - 1)
        if 0 <= grid[0] < step / 2:  # the band would reach below zero
            sweeps, grid = sweeps[:, 1:], grid[1:]
        rate = float(f"{step * len(grid):.9g}")
        middle = float(f"{grid[0] + step * (len(grid) // 2):.9g}")
        if grid[0] < 0:
            if abs(middle) > 1.5 * step:
                raise ValueError(f"frequencies from {grid[0]:g} to {grid[-1]:g} Hz are neither "
                                 "positive nor centred on the carrier")
        elif carrier is not None and not grid[0] <= carrier <= grid[-1]:
            raise ValueError(f"the sweep is from {grid[0]:g} to {grid[-1]:g} Hz, but its {CARRIER} "
                             f"is {carrier:g}; offsets from a carrier must be centred on zero")
        else:
            carrier = max(middle, rate / 2)

    size = recording.antennas.tx * recording.antennas.rx if recording.antennas else 1
    gains, ambiguous = [], 0
    for group in sweeps.reshape(-1, size, sweeps.shape[1]):
        start, is_ambiguous = _start(group)
        ambiguous += is_ambiguous
        gains += list(np.roll(_samples(group, _TAPER), -start, axis=1))
    warnings = [f"in {counted(ambiguous, 'sweep')} the echoes last about as long as 1 / step, so "
                "late ones may pass for early ones; measure with a smaller step."] * bool(ambiguous)
    note = (f"Turned sweeps of {sweeps.shape[1]} frequencies into samples, with the outer eighths "
            "of the band tapered.")
    return replace(recording, gains=gains, sample_rate=rate, carrier=carrier, frequencies=None,
                   notes=[*recording.notes, note], warnings=recording.warnings + warnings)
