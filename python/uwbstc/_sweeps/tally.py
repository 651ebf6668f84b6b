# SPDX-License-Identifier: GPL-3.0-or-later
"""The counts of one point, and the statistics that follow from them.

The symbols of a burst share a channel, so their errors are far from independent. Bursts are
independent, and every statistic here takes a burst as one sample.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike

TAIL = 0.025  # on each side of the 95% interval
_Counts = TypeVar("_Counts", bound="Tally")


class Rate(NamedTuple):
    """An error rate and its 95% interval."""

    value: float
    low: float
    high: float


NO_RATE = Rate(math.nan, math.nan, math.nan)


@dataclass(frozen=True)
class Tally:
    """Counts over some bursts. They are whole numbers, so a sum never depends on its order."""

    bursts: int = 0
    symbols: int = 0
    bits: int = 0
    symbol_errors: int = 0
    bit_errors: int = 0
    error_bursts: int = 0  #: bursts with at least one symbol error
    squared_errors: int = 0  #: the sum of (symbol errors in a burst) ** 2
    worst_burst: int = 0  #: the most symbol errors in one burst
    search_limit_hits: int = 0
    byte_bits: int = 0  #: in the bytes that the symbols unpack to; 0 if that was not counted
    byte_bit_errors: int = 0

    @classmethod
    def of(cls: type[_Counts], symbol_errors: ArrayLike, symbols_per_burst: int,
           **others: int) -> _Counts:
        """The tally of an array of symbol errors per burst."""
        errors = np.asarray(symbol_errors, dtype=np.int64)
        return cls(bursts=errors.size, symbols=errors.size * symbols_per_burst,
                   symbol_errors=int(errors.sum()), error_bursts=int(np.count_nonzero(errors)),
                   squared_errors=int(errors @ errors), worst_burst=int(errors.max()), **others)

    def __add__(self: _Counts, other: _Counts) -> _Counts:
        sums = {name: count + getattr(other, name) for name, count in vars(self).items()}
        return type(self)(**{**sums, "worst_burst": max(self.worst_burst, other.worst_burst)})

    @property
    def independent_errors(self) -> float:
        """How many lone errors would give the same precision: at most error_bursts."""
        return self.symbol_errors**2 / self.squared_errors if self.symbol_errors else 0.0

    def is_consistent(self) -> bool:
        """Whether some sequence of bursts could give these counts."""
        if self.bursts == 0:
            return self == Tally()
        size, rest = divmod(self.symbols, self.bursts)
        return (rest == 0 and 0 < self.symbols <= self.bits and self.bit_errors <= self.bits
                and self.byte_bit_errors <= self.byte_bits <= self.bits
                and self.worst_burst <= min(size, self.symbol_errors)
                and self.error_bursts <= min(self.bursts, self.symbol_errors)
                and self.symbol_errors**2 <= self.error_bursts * self.squared_errors
                and self.symbol_errors <= self.squared_errors
                <= self.symbol_errors * self.worst_burst)

    def rate(self, kind: str) -> Rate:
        """One of RATES.

        A packet is a burst. The interval of a bit error rate is that of the symbol error rate,
        scaled by the mean wrong bits in a wrong symbol; with no errors, by all its bits.
        """
        if kind == "per":
            return _binomial(self.error_bursts, self.bursts)
        wrong, sent = {"ser": (self.symbol_errors, self.symbols),
                       "ber": (self.bit_errors, self.bits),
                       "byte_ber": (self.byte_bit_errors, self.byte_bits)}[kind]
        if not sent:
            return Rate(math.nan, *self.interval()) if kind == "ser" else NO_RATE
        scale = wrong * self.symbols / (sent * self.symbol_errors) if wrong else 1.0
        low, high = self.interval()
        return Rate(wrong / sent, scale * low, scale * high)

    def record(self) -> dict[str, Any]:
        """What a result holds of it, besides the rates."""
        return vars(self)

    def interval(self) -> tuple[float, float]:
        """The 95% interval of the symbol error rate.

        Clopper and Pearson's limits are quantiles of the rate with one more trial added: a
        success for the lower limit, a failure for the upper. This does the same with bursts,
        and is their interval exactly where a burst is one symbol.

        The burst added for the upper limit allows for a deep fade that was not drawn yet.
        After k bursts with errors, the next is the worst so far with chance 1 / (k + 1), and
        can then be all wrong. So a point without errors gets a limit of about 3.7 / bursts.
        """
        if self.bursts == 0:
            return 0.0, 1.0
        unseen = (self.symbols // self.bursts - self.worst_burst) / (self.error_bursts + 1)
        return self._quantile(0, TAIL), self._quantile(self.worst_burst + unseen, 1 - TAIL)

    def _quantile(self, added_errors: float, probability: float) -> float:
        """Of the beta distribution with the mean and variance of the Bayesian bootstrap."""
        from scipy.special import betaincinv

        size, bursts = self.symbols // self.bursts, self.bursts + 1
        mean = (self.symbol_errors + added_errors) / (bursts * size)
        mean_square = (self.squared_errors + added_errors**2) / (bursts * size**2)
        variance = (mean_square - mean**2) / (bursts + 1)
        if variance <= 0:
            return mean
        trials = mean * (1 - mean) / variance - 1
        return float(betaincinv(mean * trials, (1 - mean) * trials, probability))


def _binomial(wrong: int, trials: int) -> Rate:
    return Tally(trials, trials, symbol_errors=wrong, error_bursts=wrong, squared_errors=wrong,
                 worst_burst=min(wrong, 1)).rate("ser")


@dataclass(frozen=True)
class PacketTally(Tally):
    """That of a radio. A burst is a packet, and one that was lost need not be among them."""

    packets_sent: int = 0
    packets_lost: int = 0
    packets_damaged: int = 0  #: heard, but with a wrong CRC after any error correction

    def is_consistent(self) -> bool:
        heard = self.packets_sent - self.packets_lost
        return (super().is_consistent() and self.packets_damaged <= heard
                and self.bursts in (heard, self.packets_sent))

    def rate(self, kind: str) -> Rate:
        """As for a Tally, but "per" is the share of packets that did not arrive intact."""
        if kind == "per":
            return _binomial(self.packets_lost + self.packets_damaged, self.packets_sent)
        return super().rate(kind)

    def record(self) -> dict[str, Any]:
        return {**vars(self), "per": self.rate("per").value}
