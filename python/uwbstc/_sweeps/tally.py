# SPDX-License-Identifier: GPL-3.0-or-later
"""The counts of one point, and the statistics that follow from them.

The symbols of a burst share a channel, so their errors are far from independent. Bursts are
independent, and every statistic here takes a burst as one sample.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike

TAIL = 0.025  # on each side of the 95% interval
LOSS_UNIT = 1e-6  # bits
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
        return type(self)(**{
            name: max(count, getattr(other, name)) if name.startswith("worst_")
            else count + getattr(other, name) for name, count in vars(self).items()})

    @property
    def independent_errors(self) -> float:
        """How many lone errors would give the same precision: at most error_bursts."""
        return self.symbol_errors**2 / self.squared_errors if self.symbol_errors else 0.0

    def is_consistent(self) -> bool:
        """Whether some sequence of bursts could give these counts."""
        if self.bursts == 0:
            return not any(vars(self).values())
        size, rest = divmod(self.symbols, self.bursts)
        return (rest == 0 and 0 < self.symbols <= self.bits and self.bit_errors <= self.bits
                and self.byte_bit_errors <= self.byte_bits <= self.bits
                and self.worst_burst <= min(size, self.symbol_errors)
                and self.error_bursts <= min(self.bursts, self.symbol_errors)
                and self.symbol_errors**2 <= self.error_bursts * self.squared_errors
                and self.symbol_errors <= self.squared_errors
                <= self.symbol_errors * self.worst_burst)

    def rate(self, kind: str) -> Rate:
        """The "ser", "ber", "byte_ber" or "per".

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


@dataclass(frozen=True)
class SoftTally(Tally):
    """With what the LLRs carry, and any errors that are left after error correction."""

    llr_bits: int = 0
    #: The sum of log2(1 + the odds that an LLR gives against its bit), in LOSS_UNIT.
    llr_loss: int = 0
    squared_llr_loss: int = 0  #: the sum of (that of a burst) ** 2
    outage_bursts: int = 0  #: whose LLRs carry less than the outage rate
    data_bits: int = 0
    data_bit_errors: int = 0
    blocks: int = 0  #: of the interleaver, which take the place of bursts as samples
    error_blocks: int = 0
    squared_block_errors: int = 0
    worst_block: int = 0

    @property
    def _decoded(self) -> Tally:
        """The data bits as symbols. A block's size leaves out the few bits of the tail."""
        size = -(-self.data_bits // max(self.blocks, 1))
        return Tally(self.blocks, self.blocks * size, self.data_bits, self.data_bit_errors,
                     self.data_bit_errors, self.error_blocks, self.squared_block_errors,
                     self.worst_block)

    @property
    def independent_errors(self) -> float:
        return self._decoded.independent_errors if self.blocks else super().independent_errors

    def is_consistent(self) -> bool:
        decoded = replace(self._decoded, bits=self._decoded.symbols)
        # The slack is for the digits that a spreadsheet keeps.
        return (super().is_consistent() and decoded.is_consistent()
                and self.symbols <= self.llr_bits <= self.bits and self.data_bits <= self.llr_bits
                and self.outage_bursts <= self.bursts
                and self.llr_loss**2 <= 1.03 * self.bursts * self.squared_llr_loss)

    def rate(self, kind: str) -> Rate:
        """As for a Tally, and the "coded_ber", "outage" and "information"."""
        if kind == "coded_ber":
            return self._decoded.rate("ber") if self.blocks else super().rate("ber")
        if kind == "outage":
            return _binomial(self.outage_bursts, self.bursts)
        return self._information() if kind == "information" else super().rate(kind)

    def _information(self) -> Rate:
        from scipy.special import stdtrit

        if self.bursts == 0:
            return NO_RATE
        value = 1 - self.llr_loss * LOSS_UNIT / self.llr_bits
        spread = max(self.bursts * self.squared_llr_loss - self.llr_loss**2, 0)
        margin = math.inf if self.bursts == 1 else float(stdtrit(self.bursts - 1, 1 - TAIL)) * (
            math.sqrt(spread / (self.bursts - 1)) * LOSS_UNIT / self.llr_bits)
        return Rate(value, max(value - margin, min(value, 0.0)), min(value + margin, 1.0))

    def record(self) -> dict[str, Any]:
        kinds = ["information", "outage", *["coded_ber"] * bool(self.blocks)]
        return {**{kind + end: value for kind in kinds
                   for end, value in zip(("", "_low", "_high"), self.rate(kind))},
                **{name: count for name, count in vars(self).items()
                   if self.blocks or name not in DECODER_COUNTS}}


#: Only a link with error correction has these.
DECODER_COUNTS = ("data_bits", "data_bit_errors", "blocks", "error_blocks", "squared_block_errors",
                  "worst_block")
