# SPDX-License-Identifier: GPL-3.0-or-later
"""Turns frequency sweeps into sampled impulse responses."""

from dataclasses import replace

import numpy as np
from scipy import interpolate

from .._support.printable import counted
from ._recording import CARRIER, LAYOUT, Recording

_TAPER = 0.125  # of the band, at each end
_PATH_LEVEL = 1e-3
_ABOVE_NOISE = 20
_SHORTEST_SEGMENT = 8
_STEP_TOLERANCE = 0.02
_SPLINE_DEGREE = 7
#: The strongest path is sought within half as many periods of the finest step, to each side.
_PERIODS = 16
#: In periods of the widest step. A spline is best round one delay, and echoes follow their path.
_ECHO_LEAD = 0.2
_UNEXPLAINED = 0.1
_MOST_FINE_POINTS, _MOST_FINE_SWEEPS = 1 << 15, 32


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


def _strongest_delay(sweep: np.ndarray, grid: np.ndarray, finest: float) -> float:
    """By a DFT, with each point on the nearest of far finer frequencies."""
    step = finest / (4 * _PERIODS)
    length = 1 << int(4 * np.ptp(grid) / step).bit_length()
    spread = np.zeros(length, complex)
    np.add.at(spread, np.rint((grid - grid[0]) / step).astype(int), sweep * np.gradient(grid))
    delays = np.fft.fftfreq(length, step)
    return float(delays[np.argmax(np.abs(np.fft.ifft(spread))
                                  * (np.abs(delays) * finest <= _PERIODS / 2))])


def from_segments(sweeps: np.ndarray, grid: np.ndarray) -> Recording:
    """Sweeps at rising frequencies, interpolated to the even step of their widest segment."""
    widest = _widest_segment(grid)
    step = np.ptp(widest) / (len(widest) - 1)
    distinct = np.diff(grid, prepend=-np.inf) > 1e-3 * step  # Segments may share their ends.
    sweeps, grid = sweeps[:, distinct], grid[distinct]
    finest = np.quantile(np.diff(grid), 0.02)
    points = np.ptp(grid) / finest
    if points > _MOST_FINE_POINTS or points * len(sweeps) > _MOST_FINE_POINTS * _MOST_FINE_SWEEPS:
        raise ValueError(f"{counted(len(sweeps), 'sweep')} in segments would have {points:.0f} "
                         f"points each at the finest step, but may have {_MOST_FINE_POINTS}, and "
                         f"{_MOST_FINE_SWEEPS} times that in all: use linear sweeps")
    even = widest[0] + step * np.arange(np.ceil((grid[0] - widest[0]) / step - 1e-3),
                                        (grid[-1] - widest[0]) / step + 1e-3)
    gains, doubtful = [], 0
    for sweep in sweeps:
        # Without its delay, a sweep is smooth.
        turn = 2j * np.pi * (_strongest_delay(sweep, grid, finest) + _ECHO_LEAD / step)
        smooth = sweep * np.exp(turn * grid)
        resampled = interpolate.make_interp_spline(grid, smooth, _SPLINE_DEGREE)(even)
        back = interpolate.make_interp_spline(even, resampled, _SPLINE_DEGREE)(grid)
        inner = (even[0] <= grid) & (grid <= even[-1])
        doubtful += np.sum(np.abs(back - smooth)[inner] ** 2) > _UNEXPLAINED * np.vdot(
            sweep, sweep).real
        gains.append(resampled * np.exp(-turn * even))
    return Recording(gains, frequencies=even, notes=[
        f"Interpolated the segments to the widest step, {step:g} Hz."], doubts=[
        f"in {counted(int(doubtful), 'sweep')} the finer segments show noise or echoes beyond "
        "1 / step of the widest; measure with a smaller step."] * bool(doubtful))


def _window(length: int, taper: float) -> np.ndarray:
    """Flat, with a raised cosine over `taper` of the length at each end."""
    from_edge = np.minimum(np.arange(length) + 0.5, np.arange(length)[::-1] + 0.5) / length
    return np.sin(np.pi / 2 * np.minimum(from_edge / taper, 1)) ** 2


def _samples(sweeps: np.ndarray, taper: float) -> np.ndarray:
    return np.fft.ifft(np.fft.ifftshift(sweeps * _window(sweeps.shape[-1], taper), axes=-1))


def _start(sweeps: np.ndarray) -> tuple[int, bool]:
    """Where to open the circle of delays, and whether that is in doubt.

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
    doubtful = gaps[longest] < length / 8 or longest > 0 and gaps[0] > gaps[longest] / 2
    return int(paths[longest] - gaps[longest] // 2), bool(doubtful)


def to_samples(recording: Recording) -> Recording:
    """Complex baseband at the middle of the band. Without frequencies, the rate is the band."""
    sweeps, grid = np.array(recording.gains), recording.frequencies
    if not sweeps.imag.any():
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
    gains, doubtful = [], 0
    for group in sweeps.reshape(-1, size, sweeps.shape[1]):
        start, in_doubt = _start(group)
        doubtful += in_doubt
        gains += list(np.roll(_samples(group, _TAPER), -start, axis=1))
    doubts = [f"in {counted(doubtful, 'sweep')} the echoes last about as long as 1 / step, so "
              "late ones may pass for early ones; measure with a smaller step."] * bool(doubtful)
    note = (f"Turned sweeps of {sweeps.shape[1]} frequencies into samples, with the outer eighths "
            "of the band tapered.")
    return replace(recording, gains=gains, sample_rate=rate, carrier=carrier, frequencies=None,
                   notes=[*recording.notes, note], doubts=recording.doubts + doubts)
