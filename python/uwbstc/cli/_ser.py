# SPDX-License-Identifier: GPL-3.0-or-later
"""Measure symbol error rates against Eb/N0.

A list such as --receiver pair,template compares settings. An interrupted
sweep goes on when the same command is run again.

examples:
  uwbstc ser --code unitary --theta 1,3 --ebn0 8:2:16 --plot theta.png
  uwbstc ser --code real-golden --rx 2 --csi perfect,pilot --out golden.json
"""

import argparse
import logging
from collections.abc import Sequence
from typing import Any

from .._sweeps.ebn0 import parse_ebn0_list
from .._sweeps.files import result_path
from .._sweeps.labels import labels_of, title_of
from .._sweeps.plan import ENGINES
from .._sweeps.plot import plot, plot_path
from .._sweeps.result import SweepResult
from .._sweeps.schema import to_document
from .._sweeps.sweep import compare, parse_target
from ._options import GROUPS, add_settings, add_worker_options, links_from, option_type
from ._output import note, print_json, print_table


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Adds the options of `uwbstc ser`."""
    add = parser.add_argument_group("sweep").add_argument
    add("--ebn0", type=option_type(parse_ebn0_list), default="2:2:12", metavar="DB",
        help="Eb/N0 in dB: FIRST:STEP:LAST, a list such as 10,12, or inf for no noise "
        "(default: %(default)s)")
    add("--errors", type=option_type(parse_target), metavar="N",
        help="end a point at the precision of N independent errors (default: 100, unless "
        "--symbols is given)")
    add("--symbols", type=option_type(parse_target), metavar="N",
        help="end a point at N symbols, rounded up to whole bursts (default: 1e7; flowgraph "
        "engine: 1e5)")
    add("--engine", choices=ENGINES, default="fast",
        help="flowgraph runs the GNU Radio blocks themselves (default: fast)")
    add_worker_options(add)

    add = parser.add_argument_group("output").add_argument
    add("--out", type=option_type(result_path), metavar="FILE", help="results as .json or .csv")
    add("--overwrite", action="store_true", help="replace --out if it holds anything else")
    add("--plot", metavar="FILE", help="a plot as .png, .svg or .pdf")
    add_settings(parser, *GROUPS.values(), lists=True)


def run(args: argparse.Namespace) -> int:
    """Runs the sweep and reports it."""
    if args.plot is not None:
        plot_path(args.plot)  # refused now, not after hours of work
    if args.scheduler is not None:  # Dask's failed attempts to connect are logged there at exit
        logging.getLogger("asyncio").addHandler(logging.NullHandler())
    results = compare(links_from(args), args.ebn0, errors=args.errors, symbols=args.symbols,
                      seed=args.seed, engine=args.engine, jobs=args.jobs,
                      scheduler=args.scheduler, out=args.out, overwrite=args.overwrite)
    try:
        report(results, args.json)
    finally:  # a pipe into `head` must not cost the plot
        if args.plot is not None:
            draw(results, args.plot)
    return 0


def draw(results: Sequence[SweepResult], path: str, **options: Any) -> None:
    """Saves the plot, and says what it cannot show."""
    plot(results, path, **options)
    if any(float("inf") in result.ebn0_db for result in results):
        note("The plot leaves out the points without noise.")


def report(results: Sequence[SweepResult], as_json: bool) -> None:
    """Prints the results, and notes what a reader must know about them."""
    if as_json:
        print_json(to_document(results))
    else:
        print(title_of(results))
        for result, label in zip(results, labels_of(results)):
            print(f"\n{label}" if label else "")
            _print_points(result)

    points = [(point, result.settings.get("target_errors") or 0)
              for result in results for point in result.points]
    if short := sum(point["complete"] and point["independent_errors"] < target
                    for point, target in points):
        note(f"{short} of {len(points)} points ended at the cap on symbols, short of the target "
             "of errors. Give --symbols beside --errors to raise the cap.")
    if unfinished := sum(not point["complete"] for point, _ in points):
        note(f"{unfinished} of {len(points)} points are from a sweep that has not finished.")
    if hits := sum(point["search_limit_hits"] for point, _ in points):
        note(f"The tree search stopped at its limit on {hits} codewords, whose decisions may "
             "not be the most likely ones.")


def _print_points(result: SweepResult) -> None:
    rows = [["Eb/N0 (dB)", "SER", "95% interval", "BER", "errors", "symbols", "bursts"]]
    for point in result.points:
        if point["upper_limit"]:
            rates = [f"< {point['ser_high']:.2e}", "upper limit", "-"]
        else:
            rates = [f"{point['ser']:.2e}", f"{point['ser_low']:.2e} to {point['ser_high']:.2e}",
                     f"{point['ber']:.2e}"]
        rows.append([f"{point['ebn0_db']:g}", *rates, point["symbol_errors"], point["symbols"],
                     point["bursts"]])
    if result.search_limit_hits.any():
        for row, hits in zip(rows, ["searches cut short", *result.search_limit_hits]):
            row.append(hits)
    print_table(rows)
    if result.overhead:
        print(f"Reference and training add {result.overhead:.1%} of energy that Eb leaves out.")
