# SPDX-License-Identifier: GPL-3.0-or-later
"""The class Spectrum."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ... import uwbstc_python as core
from ..._support.units import format_quantity
from .train import PulseTrain

if TYPE_CHECKING:
    from .._link import Link

MASKS = {mask.name: mask for mask in core._emission_masks()}
#: Of the mean density, in dBm/MHz, in the band of every mask.
BAND_LIMIT_DBM = -41.3

_STEP = 0.1e6
_MEAN_BANDWIDTH = 1e6
_LINE_BANDWIDTH = 1e3
# The impulse bandwidth of a Gaussian filter that is 50 MHz wide at -3 dB.
_PEAK_BANDWIDTH = 1.5054 * 50e6
_GAUSSIAN_REACH = 2.5
_RATES = (1e9, 400e9)


class Limit(NamedTuple):
    """The most power that a mask allows, and the rule and frequency that set it."""

    power_dbm: float
    rule: str  #: "mean" in 1 MHz, "peak" in 50 MHz, or "line" in 1 kHz
    frequency: float


def decibels(power: Any) -> Any:
    """With a floor in place of minus infinity."""
    return 10 * np.log10(np.maximum(power, 1e-30))


def _gaussian(values: np.ndarray) -> np.ndarray:
    return np.exp(-np.pi * values**2)


def _mask_named(name: str) -> Any:
    if name not in MASKS:
        raise ValueError(f"mask is {name!r}, but must be one of {', '.join(MASKS)}")
    return MASKS[name]


class Spectrum:
    """What a spectrum analyser shows of a link that sends random data without pause.

    It is computed, not simulated. Powers are those of all antennas together, with training and
    preamble. A mask is "fcc-indoor", "fcc-handheld" or "etsi".

    Attributes:
        frequencies: in Hz, from 0 to half the sample rate.
        density: the share of the power that falls within 1 MHz of noise bandwidth at each.
        continuous: the same without the lines.
        line_share: the share of the power that is in lines.
    """

    def __init__(self, link: Link) -> None:
        waveform = link.make_waveform()
        rate = waveform.sample_rate()
        if not _RATES[0] <= rate <= _RATES[1]:
            raise ValueError(f"sample_rate is {format_quantity(rate, 'S/s')}, but for a spectrum "
                             "it must be from 1 GS/s to 400 GS/s")
        train = PulseTrain(link.make_code(), waveform, link.settings()["burst"], link.preamble or 0)
        size = 2 * round(rate / _STEP / 2)
        self.frequencies: NDArray[Any] = np.fft.rfftfreq(size, 1 / rate)
        resolution = _MEAN_BANDWIDTH / rate
        window = _gaussian(np.arange(0, _GAUSSIAN_REACH, resolution))
        self.continuous: NDArray[Any] = train.continuous(size, window) * resolution / train.power

        lines = train.lines() / train.power
        self.line_share = float(lines.sum())
        places = np.rint(np.arange(len(lines)) * (size / train.period)).astype(int)
        reach = round(_GAUSSIAN_REACH * _MEAN_BANDWIDTH / _STEP)
        self.density: NDArray[Any] = self.continuous + np.convolve(
            np.bincount(places, lines, len(self.frequencies)),
            _gaussian(np.arange(-reach, reach + 1) / (size * resolution)), "same")

        together = np.ones(int(_LINE_BANDWIDTH * train.period / rate) + 1)
        narrow = np.convolve(lines, together, "same") + self.continuous[places] * (
            _LINE_BANDWIDTH / _MEAN_BANDWIDTH)
        self._readings = {
            "mean": (self.frequencies, self.density),
            "peak": (self.frequencies, train.peak(size, _PEAK_BANDWIDTH / rate) / train.power),
            "line": (self.frequencies[places], narrow)}

    def _limits(self, mask: str) -> Iterator[Limit]:
        for row in _mask_named(mask).limits:
            for rule, (frequencies, shares) in self._readings.items():
                inside = (row.low <= frequencies) & (frequencies <= row.high)
                if inside.any():
                    worst = np.argmax(shares * inside)
                    yield Limit(float(getattr(row, f"{rule}_dbm") - decibels(shares[worst])), rule,
                                float(frequencies[worst]))

    def limit(self, mask: str = "fcc-indoor") -> Limit:
        """The highest mean EIRP that keeps to the mask, as (power_dbm, rule, frequency)."""
        return min(self._limits(mask))

    def excess_db(self, mask: str = "fcc-indoor") -> float:
        """By how much the mean density breaks the mask when its top is at -41.3 dBm/MHz."""
        allowed = min(limit.power_dbm for limit in self._limits(mask) if limit.rule == "mean")
        return max(0.0, float(BAND_LIMIT_DBM - decibels(self.density.max()) - allowed))

    def efficiency(self, mask: str = "fcc-indoor") -> float:
        """At limit(), the power in the mask's band over that of -41.3 dBm/MHz throughout it."""
        band = _mask_named(mask)
        inside = (band.band_low <= self.frequencies) & (self.frequencies <= band.band_high)
        mean = self.density[inside].sum() * self.frequencies[1] / (band.band_high - band.band_low)
        return float(mean * 10 ** ((self.limit(mask).power_dbm - BAND_LIMIT_DBM) / 10))

    def band(self) -> tuple[float, float]:
        """The lowest and highest frequency at which the density is within 10 dB of its top."""
        strong = self.frequencies[self.density >= self.density.max() / 10]
        return float(strong[0]), float(strong[-1])

    def mean_frequency(self) -> float:
        """The centre of the power, in Hz."""
        return float(np.average(self.frequencies, weights=self.density))
