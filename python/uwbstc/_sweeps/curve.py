# SPDX-License-Identifier: GPL-3.0-or-later
"""The error rates of one link, and the Eb/N0 at which they reach a target."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._support.units import parse_number
from .._support.values import one_of, parse_named
from ..link import Link
from ..link._settings import SETTINGS
from .plan import AnyTally
from .tally import NO_RATE, Rate, SoftTally

BIT_RATES = ("bit_rate", "net_bit_rate")
#: The name of each on an axis.
RATES = {"ser": "Symbol error rate", "ber": "Bit error rate",
         "byte_ber": "Bit error rate in bytes", "per": "Packet error rate",
         "coded_ber": "Bit error rate after error correction", "outage": "Outage probability",
         "information": "Information (bits per bit sent)"}


class Point(NamedTuple):
    """The counts at one Eb/N0."""

    ebn0_db: float
    tally: AnyTally
    complete: bool
    energy: float | None = None  #: with relays, what was really sent over the nominal Eb


def _column(key: str, text: str) -> Any:
    def get(result: Curve) -> NDArray[Any]:
        return np.array([point.get(key, math.nan) for point in result.points])
    return property(get, doc=text)


@dataclass(frozen=True, repr=False)
class Curve:
    """The counts and rates of a SweepResult, which know nothing of files.

    What a point lacks is NaN: counts where errors were estimated, and rates that are in doubt.
    """

    settings: Mapping[str, Any]
    overhead: float
    _points: Sequence[Point]
    _bit_rates: tuple[float, float] | None = None  #: before and after training

    ebn0_db = _column("ebn0_db", "Eb/N0 in dB.")
    ser = _column("ser", "Symbol errors over symbols. Where upper_limit is set, quote ser_high.")
    ser_low = _column("ser_low", "The lower end of the 95% interval.")
    ser_high = _column("ser_high", "The upper end of the 95% interval.")
    upper_limit = _column("upper_limit", "Whether a point has no errors, so only ser_high.")
    ber = _column("ber", "The share of wrong bits in the symbols' numbers.")
    byte_ber = _column("byte_ber", "The share of wrong bits in the bytes that they unpack to.")
    coded_ber = _column("coded_ber", "With `fec`, the share of data bits that stay wrong.")
    information = _column("information", "With `soft`, what the LLRs carry, in bits per bit sent.")
    outage = _column("outage", "With `soft`, the share of bursts that carry under `outage_rate`.")
    bit_rate = _column("bit_rate", "Data bits per second, before training; NaN for a radio.")
    net_bit_rate = _column("net_bit_rate", "The same, with the time of training counted.")
    symbols = _column("symbols", "Information symbols sent.")
    symbol_errors = _column("symbol_errors", "Information symbols decided wrongly.")
    bursts = _column("bursts", "Bursts sent, each over a channel realisation of its own.")
    independent_errors = _column("independent_errors", "The count that `errors` is a target for.")
    search_limit_hits = _column("search_limit_hits", "Codewords whose search was cut short.")

    @property
    def per(self) -> NDArray[Any]:
        """The share of bursts with a wrong symbol; of a radio, of packets lost or damaged."""
        return np.array([point.tally.rate("per").value for point in self._points])

    @property
    def energy(self) -> NDArray[Any]:
        """Energy really sent per bit, over the nominal Eb.

        It is 1 without relays, and NaN for relays in a result that did not record it.
        """
        usual = math.nan if "rho" in self.settings else 1.0
        return np.array([usual if point.energy is None else point.energy for point in self._points])

    @property
    def points(self) -> list[dict[str, Any]]:
        """Each point as a dictionary with the keys of a result file, as pandas takes them."""
        return [self._record(*point) for point in self._points]

    @property
    def complete(self) -> bool:
        """False for the saved state of a sweep that was interrupted."""
        return all(point.complete for point in self._points)

    @property
    def link(self) -> Link | None:
        """The link; None if it was a radio, or had parts of which a result holds only digests."""
        if self.settings["engine"] == "radio" or any(
                name.endswith("_digest") for name in self.settings):
            return None
        values: dict[str, Any] = {name: self.settings.get(name.rstrip("_")) for name in SETTINGS}
        return Link(**values)

    def _record(self, ebn0_db: float, tally: AnyTally, complete: bool,
                energy: float | None) -> dict[str, Any]:
        ser, low, high = tally.rate("ser")
        return {
            "ebn0_db": ebn0_db,
            "ser": ser,
            "ser_low": low,
            "ser_high": high,
            "upper_limit": not ser > 0 and not math.isnan(high),
            "ber": tally.rate("ber").value,
            "byte_ber": tally.rate("byte_ber").value,
            **tally.record(),
            "independent_errors": tally.independent_errors,
            "overhead": self.overhead,
            **dict(zip(BIT_RATES, self._bit_rates or ())),
            **({} if energy is None else {"energy": energy}),
            "complete": complete,
        }

    def __repr__(self) -> str:
        return (f"<SweepResult of {self.settings['code']} over {self.settings['channel']}, "
                f"{len(self._points)} points{'' if self.complete else ', incomplete'}>")


def rate_of(tally: AnyTally, kind: str) -> Rate:
    """One of RATES. Without error correction, the "coded_ber" is the "ber"."""
    if isinstance(tally, SoftTally) or kind not in ("coded_ber", "outage", "information"):
        return tally.rate(kind)
    return tally.rate("ber") if kind == "coded_ber" else NO_RATE


class Estimate(NamedTuple):
    """A value, and the half width of its 95% interval."""

    value: float
    margin: float

    def minus(self, other: "Estimate") -> "Estimate":
        """The difference of independent estimates."""
        return Estimate(self.value - other.value, math.hypot(self.margin, other.margin))

    def __str__(self) -> str:
        return f"{self.value:.2f} ± {self.margin:.2f}"


def parse_target_rate(value: object) -> float:
    """An error rate to reach."""
    if not 0 < (rate := parse_number(value)) < 1:
        raise ValueError(f"expected an error rate between 0 and 1, such as 1e-3, not {value}")
    return rate


def falls_through(curve: Iterable[tuple[float, Rate]], rate: float) -> Estimate:
    """The first Eb/N0 with this rate, by interpolating its logarithm; NaN if there is none."""
    points = sorted(point for point in curve if math.isfinite(point[0] + point[1].value))
    for (first, before), (last, after) in zip(points, points[1:]):
        if before.value >= rate > after.value > 0:
            above, below = math.log(before.value / rate), math.log(after.value / rate)
            share = above / (above - below)
            margins = np.log([before.high / before.low, after.high / after.low]) / 2
            return Estimate(first + share * (last - first), math.hypot(
                *margins * [1 - share, share]) * (last - first) / (above - below))
    return Estimate(math.nan, math.nan)


def crossing(curve: Curve, rate: float, kind: str) -> Estimate:
    """falls_through(), for one of RATES. The information rises, so there its loss falls."""
    points = [(point.ebn0_db, rate_of(point.tally, kind)) for point in curve._points]
    if kind == "information":
        return falls_through(((place, Rate(1 - value, max(1 - high, 1e-300), 1 - low))
                              for place, (value, low, high) in points), 1 - rate)
    return falls_through(points, rate)


def check_measured(curves: Sequence[Curve], kind: str) -> None:
    """Refuses a rate that the results do not hold."""
    if kind == "coded_ber" and any(
            curve.settings["engine"] == "radio" and curve.settings.get("fec", "none") != "none"
            for curve in curves):
        raise ValueError("a radio's result holds no coded_ber: its ber is before error "
                         "correction, and its per after it")
    if kind in ("outage", "information") and not any(
            "outage_rate" in curve.settings for curve in curves):
        raise ValueError(f"no result has the {kind}: measure it with --soft (in Python, soft=True)")


def needed_ebn0(curve: Curve, rate: float, kind: str) -> Estimate:
    """crossing(), for users: a rate that the curve does not reach is refused."""
    kind = parse_named("of", one_of(*RATES), kind)
    check_measured([curve], kind)
    found = crossing(curve, parse_named("rate", parse_target_rate, rate), kind)
    if math.isnan(found.value):
        seen = [value for point in curve._points if (value := rate_of(point.tally, kind).value) > 0]
        span = f"run from {max(seen):.2g} to {min(seen):.2g}" if seen else "are none"
        raise ValueError(f"no two neighbouring points with errors enclose a {kind} of {rate}; "
                         f"those with errors {span}, so measure further or more finely")
    return found
