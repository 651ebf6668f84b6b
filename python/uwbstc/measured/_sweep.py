# SPDX-License-Identifier: GPL-3.0-or-later
"""Turns frequency sweeps into sampled impulse responses."""

from dataclasses import replace

import numpy as np

from .._support.printable import counted
from ._recording import CARRIER, LAYOUT, Recording

_TAPER = 0.125  # of the band, at each end
_PATH_LEVEL = 1e-3
_ABOVE_NOISE = 20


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
