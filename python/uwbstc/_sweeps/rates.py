# SPDX-License-Identifier: GPL-3.0-or-later
"""The kinds of error rate, and the Eb/N0 at which a curve reaches one."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from .._support.units import parse_number
from .._support.values import one_of, parse_named
from .curve import Curve
from .plan import AnyTally
from .tally import NO_RATE, Rate, SoftTally

#: The name of each on an axis.
RATES = {"ser": "Symbol error rate", "ber": "Bit error rate",
         "byte_ber": "Bit error rate in bytes", "per": "Packet error rate",
         "coded_ber": "Bit error rate after error correction", "outage": "Outage probability",
         "information": "Information (bits per bit sent)"}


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


def check_measured(curves: Iterable[Curve], kind: str) -> None:
    """Refuses a rate that only a sweep with `soft` has, if there is none."""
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
