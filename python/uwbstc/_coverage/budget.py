# SPDX-License-Identifier: GPL-3.0-or-later
"""The link budget, which turns a power and a needed Eb/N0 into a distance."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import constants

from .._support.units import parse_frequency, parse_number
from .._sweeps.curve import Estimate
from ..link import Link

KELVIN = 290
DEFAULT_POWER_DBM = -10.0
#: The papers' pulses lie in different bands, which would decide a comparison of their codes.
PAPERS_FREQUENCY = 4e9

_GAIN_MARGIN_DB = 0.1
_LEAST_RESPONSES, _MOST_RESPONSES = 512, 1 << 14
_PULSE_FREQUENCIES = 1 << 14


def _within(parse: Callable[[object], float], least: float, most: float, unit: str,
            value: object) -> float:
    if not least <= (number := parse(value)) <= most:
        raise ValueError(f"expected from {least:g} to {most:g}{unit}, not {value}")
    return number


#: For each number of a budget.
PARSERS = {name: partial(_within, *row) for name, row in {
    "power_dbm": (parse_number, -100, 100, " dBm"),
    "frequency": (parse_frequency, 1e6, 1e12, " Hz"),
    "noise_figure_db": (parse_number, 0, 100, " dB"),
    "antenna_gain_db": (parse_number, -100, 100, " dB"),
    "exponent": (parse_number, 1, 10, ""),
    "breakpoint_m": (parse_number, 1e-3, 1e6, " m"),
    "ber": (parse_number, 1e-12, 0.1, "")}.items()}


@dataclass(frozen=True)
class Budget:
    """What all links of a comparison share. It has a mask or a power."""

    mask: str | None = None
    power_dbm: float | None = None
    frequency: float | None = None
    noise_figure_db: float = 7.0
    antenna_gain_db: float = 0.0
    exponent: float = 2.0
    breakpoint_m: float = 1.0

    def frequency_of(self, link: Link) -> float:
        """That of the path loss: the one given, or else the centre of the pulse's energy."""
        if self.frequency or (self.mask is None and link.waveform is None):
            return self.frequency or PAPERS_FREQUENCY
        waveform = link.make_waveform()
        return float(np.average(
            np.fft.rfftfreq(_PULSE_FREQUENCIES, 1 / waveform.sample_rate()),
            weights=np.abs(np.fft.rfft(waveform.pulse(), _PULSE_FREQUENCIES)) ** 2))

    def range_m(self, power_dbm: float, bit_rate: float, frequency: float, ebn0_db: float) -> float:
        """The distance at which the mean Eb/N0 of one antenna pair falls to this."""
        noise_dbm = 10 * math.log10(constants.k * KELVIN * bit_rate / 1e-3)
        loss_db = power_dbm + self.antenna_gain_db - noise_dbm - self.noise_figure_db - ebn0_db
        free_space = constants.c / (4 * math.pi * frequency) * 10 ** (loss_db / 20)
        if free_space <= self.breakpoint_m:
            return free_space
        return self.breakpoint_m * (free_space / self.breakpoint_m) ** (2 / self.exponent)


def channel_gain_db(link: Link) -> Estimate:
    """The mean energy with which the link's pulse leaves its channel.

    A sweep's Eb/N0 leaves it out. Shadowing raises it, the slope of 802.15.4a moves it, and a
    file may hold a path loss of its own.
    """
    if link.channel in ("flat", "awgn"):
        return Estimate(0.0, 0.0)
    model, waveform = link.make_channel_model(), link.make_waveform()
    pulse, rate = waveform.pulse().astype(float), waveform.sample_rate()
    pairs = link.make_code().antennas() * (link.rx or 1)
    energies: list[float] = []
    while True:
        for index in range(len(energies), len(energies) + pairs * -(-_LEAST_RESPONSES // pairs)):
            arriving = np.convolve(model.response(rate, 0, *divmod(index, pairs)), pulse)
            energies.append(float(np.sum(arriving**2)))
        if not (mean := float(np.mean(energies))) > 0:
            raise ValueError("the channel passes none of the pulse's energy")
        margin = 10 * math.log10(1 + 1.96 * np.std(energies) / mean / math.sqrt(len(energies)))
        if margin <= _GAIN_MARGIN_DB or len(energies) >= _MOST_RESPONSES:
            return Estimate(10 * math.log10(mean), margin)
