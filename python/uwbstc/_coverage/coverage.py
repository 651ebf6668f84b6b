# SPDX-License-Identifier: GPL-3.0-or-later
"""The function coverage()."""

import functools
import logging
import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from .._support.units import parse_bit_rate, parse_count, parse_seed
from .._support.values import as_list, check_flag, list_of_type, one_of, parse_named
from .._sweeps.curve import Curve, Estimate
from .._sweeps.labels import labels_of, settings_of, title_of
from .._sweeps.plan import DEFAULT_ERRORS
from .._sweeps.sweep import parse_jobs, parse_target
from ..link import Link
from ..link._spectrum import MASKS
from .assumptions import assumptions_of
from .budget import DEFAULT_POWER_DBM, PARSERS, Budget, channel_gain_db
from .formulas import bound_ebn0_db, exact_ebn0_db
from .result import CoverageResult
from .row import Row, data_rate
from .search import NoNumber
from .simulation import LEAST_ERRORS, Effort, Simulation

MOST_RATES = 64
_TIMES = ("slot", "frame", "chip")
_log = logging.getLogger("gnuradio.uwbstc")


class Interrupted(KeyboardInterrupt):
    """Ctrl-C, with the rows that were found until then."""

    def __init__(self, result: CoverageResult) -> None:
        super().__init__()
        self.result = result


class _Case(NamedTuple):
    given: Link
    link: Link  #: at the row's rate, if it can run there
    row: Row


def parse_errors(value: object) -> int:
    """The precision of a search."""
    return parse_count(value, LEAST_ERRORS, 10**15)


def parse_bit_rates(values: object) -> list[float]:
    """The distinct rates of a number, a sequence, or text such as "10M,50M"."""
    items = as_list(values.split(",") if isinstance(values, str) else values, MOST_RATES)
    if not items:
        raise ValueError("expected at least one bit rate")
    return list(dict.fromkeys(map(parse_bit_rate, items)))


def coverage(links: Link | Iterable[Link],
             bit_rates: float | str | Iterable[float | str] | None = None, *, ber: float = 1e-6,
             mask: str | None = None, power_dbm: float | None = None,
             frequency: float | str | None = None, noise_figure_db: float = Budget.noise_figure_db,
             antenna_gain_db: float = Budget.antenna_gain_db, exponent: float = Budget.exponent,
             breakpoint_m: float = Budget.breakpoint_m, simulate: bool = True,
             errors: int = DEFAULT_ERRORS, symbols: int | None = None, rare: bool = False,
             seed: int = 0, jobs: int | None = None, scheduler: str | None = None,
             progress: bool = True) -> CoverageResult:
    """Finds how far each link reaches at each bit rate, for a target bit error rate.

    The Eb/N0 that a link needs comes from `theory` where that is exact, and otherwise from a
    search with compare(). A link that cannot run at a rate, is not legal, or does not reach the
    target gets a note in place of a range. After Ctrl-C, the KeyboardInterrupt has the rows so
    far as its `result`.

    >>> coverage(Link("uncoded", channel="awgn", waveform="for-mask"), "10M", mask="fcc-indoor")

    Args:
        bit_rates: in bit/s before training, as for Link; by default, each link's own.
        mask: gives each link its highest legal power, as Spectrum finds it. The papers' pulses
            have none, so give the links a waveform such as "for-mask".
        power_dbm: in place of a mask, the mean power of the data from all antennas together. The
            default is -10.
        frequency: of the path loss. The default is the centre of the pulse's energy, but 4 GHz
            for a Gaussian pulse without a mask.
        noise_figure_db: of the receiver, with any other losses.
        antenna_gain_db: of a transmit and a receive antenna together; under a mask, which limits
            the EIRP, of the receiver's alone.
        exponent: of the path loss beyond `breakpoint_m`, where free space ends.
        simulate: False leaves a link that has no exact formula without a range.
        errors: the precision of each simulated point, from 10 up. It, `rare`, `seed`, `jobs`,
            `scheduler` and `progress` are as for compare().
        symbols: the cap on each point; by default 1e8 for counting.
    """
    def optional(name: str, parse: Any, value: Any) -> Any:
        return None if value is None else parse_named(name, parse, value)

    rates = optional("bit_rates", parse_bit_rates, bit_rates) or [None]
    ber = parse_named("ber", PARSERS["ber"], ber)
    if mask is not None and power_dbm is not None:
        raise ValueError("give a power or a mask, not both")
    budget = Budget(
        optional("mask", one_of(*MASKS), mask),
        optional("power_dbm", PARSERS["power_dbm"],
                 DEFAULT_POWER_DBM if mask is None and power_dbm is None else power_dbm),
        optional("frequency", PARSERS["frequency"], frequency),
        **{name: parse_named(name, PARSERS[name], value) for name, value in (
            ("noise_figure_db", noise_figure_db), ("antenna_gain_db", antenna_gain_db),
            ("exponent", exponent), ("breakpoint_m", breakpoint_m))})
    check_flag("rare", rare)
    effort = Effort(parse_named("errors", parse_errors, errors),
                    optional("symbols", parse_target, symbols), rare,
                    parse_named("seed", parse_seed, seed), optional("jobs", parse_jobs, jobs),
                    scheduler, progress)

    # The budget pays for what relays really send.
    distinct = list(dict.fromkeys(link.replace(eb="actual") if link.relays else link
                                  for link in list_of_type(Link, links)))
    curves = [[_at_rate(link, rate, budget, ber) for rate in rates] for link in distinct]
    loss = "free space" if budget.exponent == 2 else f"path-loss exponent {budget.exponent:g}"
    title = f"BER {ber:g}, {budget.mask or f'{budget.power_dbm:.4g} dBm'}, {loss}, {_name(curves)}"
    for other in {link.mask for link in distinct if budget.mask} - {None, budget.mask}:
        _log.warning("A link's pulse is fitted to the mask %s, so it gets less power under %s. "
                     "Give the Link mask=%r too.", other, budget.mask, budget.mask)
    cases = [case for curve in curves for case in curve]
    rows = [case.row for case in cases]

    def result() -> CoverageResult:
        return CoverageResult(title.rstrip(", "), assumptions_of(distinct, budget, rows),
                              [vars(row) for row in rows])

    try:
        _find_ranges([case for case in cases if not case.row.note], ber, budget,
                     effort if simulate else None)
    except KeyboardInterrupt:
        for row in rows:
            row.note = row.note or "interrupted" * math.isnan(row.range_m)
        raise Interrupted(result()) from None
    return result()


def _at_rate(given: Link, rate: float | None, budget: Budget, ber: float) -> _Case:
    own = data_rate(given)
    try:
        link = given if rate is None else given.replace(bit_rate=rate)
    except ValueError as refusal:
        row = Row("", given.settings(), rate or own)
        # A frame that is too long to simulate is no obstacle to a formula.
        if budget.mask or row.bit_rate > own or all(
                math.isnan(formula(given, ber)) for formula in (exact_ebn0_db, bound_ebn0_db)):
            row.note = f"cannot run: {refusal}"
        return _Case(given, given, row)
    return _Case(given, link, Row("", link.settings(), data_rate(link)))


def _steady(curve: Sequence[_Case]) -> dict[str, Any]:
    """The settings that hold at every rate, without those that we chose."""
    given = curve[0].given.settings()
    first, *others = [case.row.link for case in curve if not case.row.note] or [given]
    return {name: value for name, value in first.items()
            if name != "eb" and all(other.get(name) == value for other in others)
            and (name not in _TIMES or given.get(name) == value)}


def _name(curves: Sequence[Sequence[_Case]]) -> str:
    """Labels the rows by what sets their links apart, and returns what the links share."""
    settings = settings_of([Curve({**_steady(curve), "engine": "fast"}, 0, ()) for curve in curves])
    for curve, label in zip(curves, labels_of(settings)):
        for case in curve:
            case.row.label = label
    return title_of(settings)


def _find_ranges(cases: Sequence[_Case], ber: float, budget: Budget, effort: Effort | None) -> None:
    def simulate(link: Link, gain_db: float) -> tuple[Estimate, str]:
        if effort is None:
            raise NoNumber("no exact formula, and not simulated")
        _log.info("Simulating %d of %d: %s%.4g Mbit/s", number, len(cases),
                  row.label and f"{row.label}, at ", row.bit_rate / 1e6)
        simulation = Simulation(link, ber, effort)
        return simulation.needed_ebn0_db(gain_db), simulation.method

    gain_of = functools.cache(channel_gain_db)  # it is the same at every rate
    for number, (given, link, row) in enumerate(cases, 1):
        try:
            row.set_power(link, budget)
            row.set_range(link, ber, budget, gain_of(given), simulate)
        except NoNumber as reason:
            row.note = str(reason)
