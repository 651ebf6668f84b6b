# SPDX-License-Identifier: GPL-3.0-or-later
"""Measures error rates against Eb/N0."""

import contextlib
import logging
import math
import os
from collections.abc import Iterable, Sequence
from typing import Any

from .._engines import ENGINES
from .._io.writing import sole_writer
from .._support.units import parse_count, parse_number, parse_seed
from .._support.values import check_flag, list_of_type, one_of, parse_named
from ..link import Link
from .checkpoint import CachedCheckpoint, Checkpoint, results_of
from .counting_plan import CountingPlan, echo_errors, remedy
from .curve import rate_of
from .ebn0 import parse_ebn0_list
from .files import result_path
from .labels import labels_of, settings_of
from .plan import Plan
from .rare_plan import RarePlan
from .result import SweepResult
from .runner import RunningPoint, advance, progress_bar, show_progress
from .soft_plan import DEFAULT_OUTAGE_RATE, SoftPlan
from .workers import Cluster, Threads

MOST_JOBS = 4096
_log = logging.getLogger("gnuradio.uwbstc")


def parse_target(value: object) -> int:
    """A number of errors or symbols."""
    return parse_count(value, 1, 10**15)


def parse_jobs(value: object) -> int:
    """A number of batches that run at once."""
    return parse_count(value, 1, MOST_JOBS)


def parse_outage_rate(value: object) -> float:
    """Bits for each bit sent."""
    if not 0 < (rate := parse_number(value)) < 1:
        raise ValueError(f"expected a code rate between 0 and 1, such as 0.5, not {value}")
    return rate


def sweep(link: Link, ebn0_db: float | Iterable[float] | str, **options: Any) -> SweepResult:
    """Measures the error rates of one link. The options are those of compare().

    >>> sweep(Link("unitary", receiver="pair"), [12, 14, 16], errors=200).ser
    """
    return compare([link], ebn0_db, **options)[0]


def compare(links: Iterable[Link], ebn0_db: float | Iterable[float] | str, *,
            errors: int | None = None, symbols: int | None = None, seed: int = 0,
            engine: str = "fast", jobs: int | None = None, scheduler: str | None = None,
            out: str | os.PathLike[str] | None = None, overwrite: bool = False,
            progress: bool = True, rare: bool = False, soft: bool = False,
            outage_rate: float | None = None) -> list[SweepResult]:
    """Measures the error rates of several links, and returns a result for each.

    The counts depend on the link, Eb/N0, `errors`, `symbols`, `seed`, `engine`, `rare` and the
    build, and on nothing else. They are saved every few seconds, and the same call resumes.

    Args:
        ebn0_db: Eb/N0 in dB: numbers, with inf for no noise, or text such as "10:2:24".
            A value that is repeated gives one point.
        errors: ends a point at the precision of this many independent errors. The default is
            100, unless `symbols` is given.
        symbols: ends a point at this many symbols, rounded up to whole bursts. The default is
            1e7, and 1e5 for the flowgraph engine.
        engine: "fast", or "flowgraph" to run the blocks themselves.
        jobs: batches that run at once; by default, as many as there are cores.
        scheduler: the address of a Dask scheduler, whose workers then do the work.
        out: a .json or .csv file for the results. Without one, the counts of an unfinished
            sweep are kept in ~/.cache/uwbstc. One that another sweep is writing is refused. If
            the disk fills up, the sweep runs to its end, and the OSError has its `results`.
        overwrite: replace `out` if it holds anything but this sweep, and do not raise
            FileExistsError.
        progress: show a progress bar on standard error if the sweep takes a while.
        rare: estimate rates that are too low to count. 100 `errors` then mean ±20%, and
            `symbols` caps those tried on the way, by default at 1e7 bursts. A point that
            cannot be trusted has NaN for its rates, and the reason under "doubt".
        soft: also measure the `information` in the LLRs, and the `outage`. A link with `fec`
            always does, and its `errors` are those after error correction.
        outage_rate: a burst whose LLRs carry fewer bits for each bit sent is an outage. The
            default is 0.5.
    """
    links = list_of_type(Link, links)
    values = parse_named("ebn0_db", parse_ebn0_list, ebn0_db)
    engine = parse_named("engine", one_of(*ENGINES), engine)
    seed = parse_named("seed", parse_seed, seed)
    errors = None if errors is None else parse_named("errors", parse_target, errors)
    symbols = None if symbols is None else parse_named("symbols", parse_target, symbols)
    jobs = None if jobs is None else parse_named("jobs", parse_jobs, jobs)

    check_flag("rare", rare)
    check_flag("soft", soft)
    has_llrs = soft or any(link.fec for link in links)
    if rare and has_llrs:
        raise ValueError("rare errors are those of hard decisions: leave out soft and fec")
    if outage_rate is not None and not has_llrs:
        raise ValueError("outage_rate does not apply without soft")
    threshold = parse_named("outage_rate", parse_outage_rate,
                            DEFAULT_OUTAGE_RATE if outage_rate is None else outage_rate)
    if rare and engine != "fast":
        raise ValueError(f"engine is {engine}, but rare errors need the fast engine")
    if rare and math.inf in values:
        raise ValueError("ebn0_db has inf, but rare errors need noise: count the errors there")

    def plan_of(link: Link) -> Plan[Any]:
        if rare:
            return RarePlan(link, seed, errors, symbols)
        if soft or link.fec:
            return SoftPlan(link, engine, seed, errors, symbols, threshold)
        return CountingPlan(link, engine, seed, errors, symbols)

    planned = [plan_of(link) for link in links]
    keys = [tuple(plan.settings.items()) for plan in planned]
    plans = dict(zip(keys, planned))
    curves = [[RunningPoint(plan, value) for value in values] for plan in plans.values()]
    points = [point for curve in curves for point in curve]
    checkpoint = (CachedCheckpoint(curves) if out is None
                  else Checkpoint(curves, result_path(out), overwrite))
    with contextlib.ExitStack() as stack:
        workers: Threads | Cluster = (
            Threads(jobs, max(plan.bytes_per_job for plan in planned)) if scheduler is None
            else Cluster(scheduler, jobs))
        stack.callback(workers.close)
        if out is not None:
            stack.enter_context(sole_writer(result_path(out)))
        checkpoint.begin()
        stack.callback(checkpoint.end)
        bar = stack.enter_context(progress_bar(progress))
        for _ in advance(points, workers):
            checkpoint.save_if_due()
            show_progress(bar, points)
    results = dict(zip(plans, results_of(curves)))
    distinct = [*results.values()]
    labels = labels_of(settings_of(distinct))
    warn_of_doubts(distinct)
    _warn_of_llrs(distinct, labels)
    _warn_of_echoes([plan.link for plan in plans.values()], labels)
    return [results[key] for key in keys]


def warn_of_doubts(results: Sequence[SweepResult]) -> None:
    """Logs why a point has no rate."""
    for result, label in zip(results, labels_of(settings_of(results))):
        for point in result.points:
            if point.get("doubt"):
                _log.warning("No number at %g dB%s: %s.", point["ebn0_db"],
                             label and f" ({label})", point["doubt"])


def _warn_of_llrs(results: Sequence[SweepResult], labels: Sequence[str]) -> None:
    """True LLRs carry at least what their signs do."""
    for result, label in zip(results, labels):
        for point in result._points if "outage_rate" in result.settings else ():
            ber = min(rate_of(point.tally, "ber").high, 0.5)
            of_signs = 1 + sum(share * math.log2(share) for share in (ber, 1 - ber) if share)
            if rate_of(point.tally, "information").high < of_signs:
                _log.warning("The LLRs are not to scale at %g dB%s, so the information and the "
                             "outage understate the link: hard decisions alone carry %.2f.",
                             point.ebn0_db, label and f" ({label})", of_signs)
                break


def _warn_of_echoes(links: Sequence[Link], labels: Sequence[str]) -> None:
    for link, label in zip(links, labels):
        wrong, symbols = echo_errors(link)
        if wrong:
            _log.warning("Echoes outlast what the receiver models%s, so %d of %d symbols were "
                         "wrong without any noise: %s.", label and f" ({label})", wrong, symbols,
                         remedy(link))
