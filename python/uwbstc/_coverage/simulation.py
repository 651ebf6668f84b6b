# SPDX-License-Identifier: GPL-3.0-or-later
"""Measures the points of a search, and gives up early on a target that is too low to count."""

import contextlib
import logging
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from .._sweeps.counting_plan import echo_errors, remedy
from .._sweeps.curve import Estimate, rate_of
from .._sweeps.sweep import compare
from .._sweeps.tally import Rate
from ..link import Link
from .search import ErrorFloor, NoNumber, search, spread

DEFAULT_SYMBOLS = 10**8
#: Fewer say little about a rate, or about what a lower one will cost.
LEAST_ERRORS = 10
#: By what factor a step may lower the rate: a count that overshoots is dear, an estimate is not.
_LEAP, _RARE_LEAP = 30, 1e4
#: An estimate costs more than counting so many bursts.
_BURSTS_BEFORE_RARE = 10**4


@dataclass(frozen=True)
class Effort:
    """The options of compare()."""

    errors: int
    symbols: int | None
    rare: bool
    seed: int
    jobs: int | None
    scheduler: str | None
    progress: bool


def _ber(tally: Any) -> Rate:
    return rate_of(tally, "coded_ber")


@contextlib.contextmanager
def _without_sweeps_warnings() -> Iterator[None]:
    """Each point would warn of the same echoes, and a row says what matters of them."""
    def is_other(record: logging.LogRecord) -> bool:
        return record.module != "sweep"

    log = logging.getLogger("gnuradio.uwbstc")
    log.addFilter(is_other)
    try:
        yield
    finally:
        log.removeFilter(is_other)


class Simulation:
    """The search for one link."""

    def __init__(self, link: Link, ber: float, effort: Effort) -> None:
        self._link, self._ber, self._effort = link, ber, effort
        self._most = (_BURSTS_BEFORE_RARE * link.symbols_per_burst if effort.rare
                      else effort.symbols or DEFAULT_SYMBOLS)
        self._needed = math.inf  # symbols for the last point, as far as is known
        self._spent = 0  # on the latest count
        self._uncountable_db = math.inf

    @property
    def method(self) -> str:
        """How the lowest rates were found."""
        return "counted" if self._uncountable_db == math.inf else "rare"

    def needed_ebn0_db(self, gain_db: float) -> Estimate:
        """Over a channel of this mean gain. Raises NoNumber if there is none."""
        start_db = -gain_db - 10 * math.log10(self._link.rx or 1)
        bits = self._link.code_rate * math.log2(self._link.make_code().alphabet())
        if not self._effort.rare and (least := self._effort.errors / self._ber / bits) > self._most:
            raise self._too_low(least)
        try:
            return search(self._measure, self._ber, self._effort.errors, start_db,
                          _RARE_LEAP if self._effort.rare else _LEAP)
        except ErrorFloor as floor:
            if echo_errors(self._link)[0]:
                raise ErrorFloor(f"{floor}: {remedy(self._link)}") from None
            raise

    def _too_low(self, symbols: float) -> NoNumber:
        return NoNumber(f"too low to count in {self._most:.3g} symbols: give "
                        + "--rare, or " * (not self._link.fec)
                        + f"--symbols of {2 * max(symbols, self._most):.0e} or more")

    def _measure(self, ebn0_db: float) -> Rate:
        if ebn0_db == math.inf:  # a floor that matters is about as high as the latest rate
            return _ber(self._tally(ebn0_db, min(4 * self._spent, self._most)))
        if ebn0_db < self._uncountable_db:
            tally = self._tally(ebn0_db, math.ceil(min(2 * self._needed, self._most)))
            self._spent = tally.symbols
            if not self._effort.rare:
                self._foresee(tally)
            if not self._effort.rare or tally.independent_errors >= self._effort.errors:
                return _ber(tally)
            self._uncountable_db = ebn0_db
        try:
            tally = self._tally(ebn0_db, self._effort.symbols, rare=True)
        except ValueError as refusal:
            raise NoNumber(str(refusal)) from None
        if tally.doubt:
            raise NoNumber(f"no estimate at {ebn0_db:g} dB: {tally.doubt}")
        return _ber(tally)

    def _foresee(self, tally: Any) -> None:
        """Errors come in smaller clusters as they get rarer, so only a near point can tell."""
        if tally.independent_errors < LEAST_ERRORS:
            return
        rate, errors = _ber(tally), self._effort.errors
        self._needed = (tally.symbols * errors / tally.independent_errors
                        * rate.value / self._ber * spread(errors))
        is_capped = tally.symbols >= self._most
        if rate.high >= self._ber and (
                is_capped or rate.value < _LEAP * self._ber and self._needed > 3 * self._most):
            raise self._too_low(self._needed)

    def _tally(self, ebn0_db: float, symbols: int | None, rare: bool = False) -> Any:
        options: dict[str, Any] = {**vars(self._effort), "symbols": symbols, "rare": rare}
        with _without_sweeps_warnings():
            result, = compare([self._link], ebn0_db, **options)
        return result._points[0].tally
