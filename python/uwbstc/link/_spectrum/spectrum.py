# SPDX-License-Identifier: GPL-3.0-or-later
"""The class Spectrum."""

from __future__ import annotations

import itertools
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
# The indoor mask falls by just 10 dB at its band's edges, and a fitted pulse follows it to 0.02 dB.
_EDGE_DB = 0.05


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


def format_band(low: float, high: float) -> str:
    """For people to read."""
    return f"{low / 1e9:.3g} to {high / 1e9:.3g} GHz"


def _cross_spectra(train: PulseTrain, lines: np.ndarray, places: np.ndarray, size: int,
                   resolution: float) -> Iterator[tuple[bool, np.ndarray]]:
    """For each pair of antennas, whether they are one, and [without lines, with them][frequency].

    `resolution` is the filter's noise bandwidth, in cycles a sample.
    """
    lag_window = _gaussian(np.arange(0, _GAUSSIAN_REACH, resolution))
    reach = round(_GAUSSIAN_REACH * size * resolution)
    response = _gaussian(np.arange(-reach, reach + 1) / (size * resolution))
    for one, other in itertools.combinations_with_replacement(range(len(lines)), 2):
        continuous = train.continuous(one, other, size, lag_window) * resolution
        products = lines[one].conj() * lines[other]
        real, imaginary = (np.convolve(np.bincount(places, part, len(continuous)), response, "same")
                           for part in (products.real, products.imag))
        yield one == other, np.array([continuous, continuous + real + 1j * imaginary]) / train.power


class Spectrum:
    """What a spectrum analyser shows of a link that sends random data without pause.

    It is computed, not simulated. A power is that of all antennas together, with training and
    preamble, and each antenna is isotropic. A mask is "fcc-indoor", "fcc-handheld" or "etsi".

    Attributes:
        frequencies: in Hz, from 0 to half the sample rate.
        density: the share of the power that falls within 1 MHz of noise bandwidth at each.
        continuous: the same without the lines.
        eirp: as `density`, but in the direction where the antennas add up most, wherever they
            stand. The masks limit this. With more than two antennas it may be an upper bound.
        continuous_eirp: the same without the lines.
        line_share: the share of the power that is in lines.
    """

    def __init__(self, link: Link) -> None:
        waveform = link.make_waveform()
        rate = waveform.sample_rate()
        if not _RATES[0] <= rate <= _RATES[1]:
            raise ValueError(f"sample_rate is {format_quantity(rate, 'S/s')}, but for a spectrum "
                             "it must be from 1 GS/s to 400 GS/s")
        code = link.make_code()
        if link.fec and code.alphabet() & (code.alphabet() - 1):
            raise ValueError(f"with fec, only some of the {code.alphabet()} symbols are sent, but "
                             "a spectrum needs all: choose an alphabet that is a power of two")
        train = PulseTrain(code, waveform, link.settings()["burst"], link.preamble or 0)
        size = 2 * round(rate / _STEP / 2)
        self.frequencies: NDArray[Any] = np.fft.rfftfreq(size, 1 / rate)
        lines = train.lines()
        self.line_share = float(np.sum(np.abs(lines) ** 2, dtype=float) / train.power)
        places = np.rint(np.arange(lines.shape[1]) * (size / train.period)).astype(int)

        # A direction turns each cross-spectrum by some phase; at worst, all come out positive.
        powers, coherent = np.zeros((2, 2, len(self.frequencies)))
        for is_own, spectra in _cross_spectra(train, lines, places, size, _MEAN_BANDWIDTH / rate):
            if is_own:
                powers += np.maximum(spectra.real, 0)
            else:
                coherent += 2 * np.abs(spectra)
        self.continuous: NDArray[Any] = powers[0]
        self.density: NDArray[Any] = powers[1]
        self.continuous_eirp: NDArray[Any] = powers[0] + coherent[0]
        self.eirp: NDArray[Any] = powers[1] + coherent[1]

        together = np.ones(int(_LINE_BANDWIDTH * train.period / rate) + 1)
        narrow = (np.convolve(np.abs(lines).sum(axis=0) ** 2 / train.power, together, "same")
                  + self.continuous_eirp[places] * _LINE_BANDWIDTH / _MEAN_BANDWIDTH)
        self._readings = {
            "mean": (self.frequencies, self.eirp),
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

    def _inside(self, mask: str) -> np.ndarray:
        band = _mask_named(mask)
        return (band.band_low <= self.frequencies) & (self.frequencies <= band.band_high)

    def limit(self, mask: str = "fcc-indoor") -> Limit:
        """The highest mean power that keeps under the mask, as (power_dbm, rule, frequency).

        It is legal only if in_band() holds too.
        """
        return min(self._limits(mask))

    def in_band(self, mask: str = "fcc-indoor") -> bool:
        """Whether band() lies within the band that the mask's rule gives to UWB, to 0.05 dB."""
        beside = self.eirp[~self._inside(mask)].max()
        return bool(decibels(self.eirp.max() / 10) - decibels(beside) > -_EDGE_DB)

    def excess_db(self, mask: str = "fcc-indoor") -> float:
        """By how much the mean EIRP breaks the mask when its top is at -41.3 dBm/MHz."""
        allowed = min(limit.power_dbm for limit in self._limits(mask) if limit.rule == "mean")
        return max(0.0, float(BAND_LIMIT_DBM - decibels(self.eirp.max()) - allowed))

    def efficiency(self, mask: str = "fcc-indoor") -> float:
        """At limit(), the power in the mask's band over that of -41.3 dBm/MHz throughout it."""
        band = _mask_named(mask)
        mean = (self.density[self._inside(mask)].sum() * self.frequencies[1]
                / (band.band_high - band.band_low))
        return float(mean * 10 ** ((self.limit(mask).power_dbm - BAND_LIMIT_DBM) / 10))

    def band(self) -> tuple[float, float]:
        """The lowest and highest frequency at which the EIRP is within 10 dB of its top."""
        strong = self.frequencies[self.eirp >= self.eirp.max() / 10]
        return float(strong[0]), float(strong[-1])

    def mean_frequency(self) -> float:
        """The centre of the power, in Hz."""
        return float(np.average(self.frequencies, weights=self.density))
