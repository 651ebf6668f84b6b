# SPDX-License-Identifier: GPL-3.0-or-later
"""One link at one bit rate: its power, the Eb/N0 that it needs, and its range."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, cast

from .._sweeps.curve import Estimate
from ..link import Link
from ..link._spectrum import MASKS, Spectrum
from ..link._spectrum.spectrum import format_band
from .budget import Budget
from .formulas import bound_ebn0_db, exact_ebn0_db
from .search import NoNumber

#: From a link and its channel's gain in dB, the Eb/N0 that it needs and how that was found.
Simulate = Callable[[Link, float], tuple[Estimate, str]]


def data_rate(link: Link) -> float:
    """Its bit rate, which is a number whatever it was given as."""
    return cast(float, link.bit_rate)


@dataclass
class Row:
    """The keys of CoverageResult.rows, which says what they mean."""

    label: str
    link: dict[str, Any]
    bit_rate: float
    net_bit_rate: float = math.nan
    in_band: bool | None = None
    power_dbm: float = math.nan
    total_power_dbm: float = math.nan
    frequency: float = math.nan
    channel_gain_db: float = math.nan
    method: str | None = None
    ebn0_db: float = math.nan
    ebn0_db_margin: float = math.nan
    range_m: float = math.nan
    range_low_m: float = math.nan
    range_high_m: float = math.nan
    bound_ebn0_db: float = math.nan
    bound_range_m: float = math.nan
    note: str = ""

    def set_power(self, link: Link, budget: Budget) -> None:
        """Raises NoNumber if none is legal."""
        data_time = link.net_bit_rate / data_rate(link)
        training_db = 10 * math.log10((1 + link.overhead) * data_time)
        self.net_bit_rate = self.bit_rate * data_time
        self.frequency = budget.frequency_of(link)
        if budget.mask is None:
            self.power_dbm = budget.power_dbm or 0.0
            self.total_power_dbm = self.power_dbm + training_db
            return
        try:
            spectrum = Spectrum(link)
        except ValueError as refusal:
            raise NoNumber(str(refusal)) from None
        self.total_power_dbm = spectrum.limit(budget.mask).power_dbm
        self.power_dbm = self.total_power_dbm - training_db
        self.in_band = spectrum.in_band(budget.mask)
        if not self.in_band:
            mask = MASKS[budget.mask]
            raise NoNumber(f"not legal: the signal, from {format_band(*spectrum.band())}, is "
                           f"outside {format_band(mask.band_low, mask.band_high)}")

    def set_range(self, link: Link, ber: float, budget: Budget, gain: Estimate,
                  simulate: Simulate) -> None:
        """After set_power(). Raises NoNumber if the link does not reach the target."""
        def range_m(ebn0_db: float) -> float:
            return budget.range_m(self.power_dbm, self.bit_rate, self.frequency,
                                  ebn0_db + gain.value)

        self.channel_gain_db = gain.value
        self.bound_ebn0_db = bound_ebn0_db(link, ber)
        self.bound_range_m = range_m(self.bound_ebn0_db)
        exact = exact_ebn0_db(link, ber)
        (self.ebn0_db, self.ebn0_db_margin), self.method = (
            simulate(link, gain.value) if math.isnan(exact) else (Estimate(exact, 0.0), "exact"))
        margin = math.hypot(self.ebn0_db_margin, gain.margin)
        self.range_low_m, self.range_m, self.range_high_m = (
            range_m(self.ebn0_db + step) for step in (margin, 0, -margin))
