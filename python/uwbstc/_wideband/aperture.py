# SPDX-License-Identifier: GPL-3.0-or-later
"""Fits the modem's window or fingers to the echoes that a sounding shows."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import uwbstc_python as core
from .layout import Layout
from .sounding import Sounding

_FAINTEST = 0.03  # of the best channel's SNR. One with less has no antenna on it.
_ENOUGH = 0.97  # of the energy. The rest is not worth its time.
_AVERAGED = 4  # pulses that a receiver's first idea of the channel rests on, roughly


class Aperture(NamedTuple):
    """What the modem looks at."""

    channels: list[int]
    starts: list[int]  #: for each, the time in its responses at which a slot begins
    window: float
    fingers: int


class _Choice(NamedTuple):
    size: int  #: samples of the window, or fingers
    taps: int  #: the times that every position sees
    spacing: int  #: between those


def choose_aperture(layout: Layout, sounding: Sounding, window: float | None,
                    fingers: int | None, equalises: bool) -> Aperture:
    """More echoes bring more noise too. `window` and `fingers` are the user's, if any."""
    snr = sounding.energy.mean(axis=1) * sounding.weights ** 2
    channels = np.flatnonzero(snr >= min(_FAINTEST * snr.max(), snr.max()))
    slot = layout.waveform.slot_samples()
    is_window = not layout.code.has_rake() or fingers == 0
    if is_window:
        responses, noise = sounding.responses, sounding.noise
        longest = max(slot, equalises * layout.known_samples // (2 * layout.code.antennas()))
        sizes = ([round(window * layout.sample_rate)] if window
                 else _sizes(min(longest, layout.guard, max(slot, core.limits.window_samples))))
        choices = [_Choice(size, size, 1) for size in sizes]
        power = np.abs(np.fft.fft(layout.pulse, 4 * len(layout.pulse))) ** 2
        freedom = np.mean(power) ** 2 / np.mean(power ** 2)  # of the band's noise in a sample
    else:
        responses, noise, freedom = sounding.matched(), sounding.band_noise, 1.0
        choices = _rakes(layout, fingers)
    excess = np.mean(responses.astype(float) ** 2, axis=1) - noise[:, None] * sounding.error.mean()
    profiles = (excess * sounding.weights[:, None] ** 2 * layout.waveform.frames())[channels]

    placed = [[_fullest(profile, choice) for profile in profiles] for choice in choices]
    energy = np.array([sum(caught for caught, _ in places) for places in placed]).clip(1e-9)
    energy = energy.clip(max=_ENOUGH * energy.max())
    dimensions = freedom * len(channels) * np.array([choice.taps for choice in choices])
    # The equaliser takes the noise out of its estimate, and what it misses is interference.
    best = int(np.argmax(energy if equalises and is_window
                         else energy ** 2 / (energy + dimensions / _AVERAGED)))
    size = choices[best].size
    starts = [_onset(profile, size) if is_window and size > slot else start
              for profile, (_, start) in zip(profiles, placed[best])]
    return Aperture(list(map(int, channels)), starts,
                    (size if is_window else slot) / layout.sample_rate, 0 if is_window else size)


def _sizes(most: int) -> list[int]:
    return np.unique(np.geomspace(1, most, 32).round().astype(int)).tolist()


def _rakes(layout: Layout, fingers: int | None) -> list[_Choice]:
    """The fingers lie as in correlator_bank: a pulse apart, or else all positions apart."""
    waveform, positions = layout.waveform, layout.code.positions()
    slot, pulse = waveform.slot_samples(), len(layout.pulse)
    hopping = (waveform.hops() - 1) * waveform.chip_samples()
    in_frame = (waveform.frame_samples(layout.code) - hopping) // (positions * slot)
    most = min(max(slot // pulse, in_frame), core.limits.fingers)
    return [_Choice(count, count, pulse) if count <= slot // pulse
            else _Choice(count, (count - 1) * positions + 1, slot)
            for count in ([fingers] if fingers else _sizes(most))]


def _onset(profile: NDArray[Any], window: int) -> int:
    """The taper puts the echoes first in a long window, so a burst's last pulses are heard."""
    taper = np.linspace(1, 0.5, window)
    return int(np.correlate(np.pad(profile, (0, window - 1)), taper).argmax())


def _fullest(profile: NDArray[Any], choice: _Choice) -> tuple[float, int]:
    """The most energy that the taps catch, and where the first then lies."""
    taps = min(choice.taps, -(-len(profile) // choice.spacing))
    padded = np.pad(profile, (choice.spacing, -len(profile) % choice.spacing))
    sums = np.cumsum(padded.reshape(-1, choice.spacing), axis=0)
    caught = (sums[taps:] - sums[:-taps]).ravel()[:len(profile)]
    return float(caught.max()), int(caught.argmax())
