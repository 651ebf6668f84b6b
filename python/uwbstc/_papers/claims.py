# SPDX-License-Identifier: GPL-3.0-or-later
"""Sets a paper's statement beside a measurement, and gives the verdict."""

import math
from typing import NamedTuple

import numpy as np

from .._sweeps.curve import Estimate, falls_through
from .._sweeps.result import SweepResult
from .._sweeps.tally import Rate

AGREES, DIFFERS, UNDECIDED = "agrees", "differs", "undecided"
#: The papers read their gains off plots, and say "about".
TOLERANCE_DB = 0.3
SLOPE_TOLERANCE = 0.1
RANGE_TOLERANCE = 0.02


class Claim(NamedTuple):
    """One row of the report. Its fields are keys of the JSON output."""

    where: str
    claim: str
    paper: str
    ours: str
    verdict: str
    remark: str = ""
    value: float | None = None
    low: float | None = None
    high: float | None = None


def crossing(curve: SweepResult, ser: float) -> Estimate:
    """The Eb/N0 at which a curve falls through a symbol error rate."""
    return falls_through(zip(curve.ebn0_db.tolist(),
                             map(Rate, curve.ser, curve.ser_low, curve.ser_high)), ser)


def _judged(where: str, claim: str, paper: str, found: Estimate, unit: str,
            accepted: tuple[float, float], remark: str) -> Claim:
    """Agrees if the value is in the accepted range, and differs if none of its interval is."""
    if math.isnan(found.value):
        return Claim(where, claim, paper, "not reached", UNDECIDED,
                     "A curve does not cross this error rate.")
    low, high = found.value - found.margin, found.value + found.margin
    verdict = (AGREES if accepted[0] <= found.value <= accepted[1]
               else DIFFERS if high < accepted[0] or low > accepted[1] else UNDECIDED)
    return Claim(where, claim, paper, f"{found.value:.2f} ± {found.margin:.2f}{unit}", verdict,
                 remark if verdict == DIFFERS else "", found.value, low, high)


def _at(claim: str, ser: float) -> str:
    return f"{claim}, at SER 1e{math.log10(ser):.0f}"


def gap(where: str, claim: str, paper_db: float, worse: SweepResult, better: SweepResult,
        ser: float = 1e-3, why: str = "") -> Claim:
    """The paper says how many dB lie between two curves."""
    found = crossing(worse, ser).minus(crossing(better, ser))
    excess = found.value - paper_db
    remark = f"We measure {abs(excess):.1f} dB {'more' if excess > 0 else 'less'}. {why}"
    return _judged(where, _at(claim, ser), f"{paper_db:g} dB", found, " dB",
                   (paper_db - TOLERANCE_DB, paper_db + TOLERANCE_DB), remark.strip())


def lead(where: str, claim: str, worse: SweepResult, better: SweepResult, why: str = "") -> Claim:
    """The paper says only which curve is the better one. The whole interval must show it."""
    found = crossing(worse, 1e-3).minus(crossing(better, 1e-3))
    row = _judged(where, _at(claim, 1e-3), "above 0 dB", found, " dB", (0, math.inf),
                  f"It is the other way round. {why}".strip())
    return row._replace(verdict=UNDECIDED) if abs(found.value) <= found.margin else row


def parallel(where: str, claim: str, one: SweepResult, other: SweepResult, why: str = "") -> Claim:
    """The paper says that two curves have the same slope."""
    first, second = (crossing(curve, 1e-3).minus(crossing(curve, 1e-2)) for curve in (one, other))
    ratio = first.value / second.value
    margin = ratio * math.hypot(first.margin / first.value, second.margin / second.value)
    return _judged(where, f"{claim}: ratio of their dB from SER 1e-2 to 1e-3", "1",
                   Estimate(ratio, margin), "", (1 - SLOPE_TOLERANCE, 1 + SLOPE_TOLERANCE),
                   f"They take {first.value:.1f} and {second.value:.1f} dB. {why}".strip())


def fact(where: str, claim: str, paper: str, ours: str, holds: bool, why: str = "") -> Claim:
    """A statement that is settled by calculation, and so has no interval."""
    return Claim(where, claim, paper, ours, AGREES if holds else DIFFERS, "" if holds else why)


def equal(where: str, claim: str, paper: str, expected: float, found: list, why: str = "") -> Claim:
    """The paper gives one exact number for all these cases."""
    ours = ", ".join(dict.fromkeys(f"{value:.4g}" for value in found))
    return fact(where, claim, paper, ours, bool(np.allclose(found, expected, rtol=1e-3)), why)
