# SPDX-License-Identifier: GPL-3.0-or-later
"""The runs of the rare-error estimator at one point, and what they let us say.

Each run is an unbiased estimate, independent of the others, and is one sample here.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any

from .tally import NO_RATE, TAIL, Rate

#: Fewer say too little about how runs spread.
LEAST_RUNS = 20
_LEAST_EFFECTIVE_RUNS = 10
#: The mean of the roots, squared, over the mean: that of a log-normal spread of variance 1.
#: With more spread, a part of the mean lies in a tail that is not sampled.
_LEAST_EVENNESS = math.exp(-1 / 4)
_MOST_AT_EDGE = 0.5
#: The bytes' errors are found as if a burst with errors had none beside it.
_MOST_PER_FOR_BYTES = 1e-3


@dataclass(frozen=True)
class RareTally:
    """Sums over runs. They are not whole numbers, so runs must be added in their order."""

    runs: int = 0
    trial_symbols: int = 0  #: that pilot and runs decided; 0 after a run that found no way up
    ser_sum: float = 0.0
    ser_squares: float = 0.0
    ser_roots: float = 0.0
    worst_run: float = 0.0
    ber_sum: float = 0.0
    byte_ber_sum: float = 0.0
    per_sum: float = 0.0
    edge_sum: float = 0.0  #: the part of ser_sum that rests on the weakest responses drawn
    search_limit_hits: int = 0

    def __add__(self, other: RareTally) -> RareTally:
        sums = {name: value + getattr(other, name) for name, value in vars(self).items()}
        return replace(RareTally(**sums), worst_run=max(self.worst_run, other.worst_run))

    def is_consistent(self) -> bool:
        """Whether some runs could give these sums, to the digits that a spreadsheet keeps."""
        slack = 1.03
        return (min(vars(self).values()) >= 0
                and max(self.worst_run, self.edge_sum) <= slack * self.ser_sum
                and self.ser_sum <= slack * self.per_sum
                and self.ber_sum <= slack * self.ser_sum
                and self.ser_sum**2 <= slack * self.runs * self.ser_squares
                and self.ser_roots**2 <= slack * self.runs * self.ser_sum
                and self.ser_squares <= slack * self.ser_sum * self.worst_run)

    @property
    def is_hopeless(self) -> bool:
        """Whether more runs would not lift the doubt."""
        # One run with a very weak response can put a point on the edge, until it is outweighed.
        is_settled = self._has_enough_runs or self.runs >= 3 * LEAST_RUNS
        return self.runs > 0 and (self.trial_symbols == 0 or self._rests_on_edge and is_settled)

    @property
    def _rests_on_edge(self) -> bool:
        return self.edge_sum > _MOST_AT_EDGE * self.ser_sum

    @property
    def _has_enough_runs(self) -> bool:
        return (self.runs >= LEAST_RUNS
                and self.ser_sum**2 >= _LEAST_EFFECTIVE_RUNS * self.ser_squares > 0
                and self.ser_roots**2 >= _LEAST_EVENNESS * self.runs * self.ser_sum)

    @property
    def doubt(self) -> str:
        """Why there is no number; empty if there is one."""
        if self.runs and not self.trial_symbols:
            return ("errors are too rare to reach: below about 1e-20, or only from responses "
                    "that were not drawn")
        if self.runs < LEAST_RUNS:
            return f"it has {self.runs} of the {LEAST_RUNS} runs that an interval needs"
        if self._rests_on_edge:
            return "most errors come from the few weakest responses drawn, so weaker ones matter"
        return "" if self._has_enough_runs else "its runs differ too widely for an interval to hold"

    @property
    def independent_errors(self) -> float:
        """How many counted errors give about this precision: 100 for ±20%."""
        value, low, high = self.rate("ser")
        # Where nothing varies, as when all symbols are wrong, the interval has no width.
        return 0.0 if self.doubt else (2 * value / max(high - value, value - low, value / 1e9))**2

    def rate(self, kind: str) -> Rate:
        """One of RATES. The others have the relative interval of the symbol error rate."""
        if self.doubt or (kind == "byte_ber" and self.per_sum > _MOST_PER_FOR_BYTES * self.runs
                          and not math.isclose(self.byte_ber_sum, self.ber_sum)):
            return NO_RATE
        total = getattr(self, f"{kind}_sum")
        # Runs are skewed upwards, so the upper limit allows for the worst one again.
        worse = self + RareTally(1, ser_sum=self.worst_run, ser_squares=self.worst_run**2)
        return Rate(*(min(value * total / self.ser_sum, 1.0) for value in (
            self.ser_sum / self.runs, self._quantile(TAIL), worse._quantile(1 - TAIL))))

    def _quantile(self, probability: float) -> float:
        """Of a gamma distribution about the mean, as wide as Student's interval."""
        from scipy.special import gammaincinv, ndtri, stdtrit

        mean = self.ser_sum / self.runs
        variance = ((self.ser_squares / self.runs - mean**2) / (self.runs - 1)
                    * (stdtrit(self.runs - 1, TAIL) / ndtri(TAIL))**2)
        if variance <= 0:
            return mean
        return float(gammaincinv(mean**2 / variance, probability) * variance / mean)

    def record(self) -> dict[str, Any]:
        """What a result holds of it, besides the rates."""
        return {"per": self.rate("per").value, "doubt": self.doubt, **vars(self)}
