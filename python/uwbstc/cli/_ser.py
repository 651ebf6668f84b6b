# SPDX-License-Identifier: GPL-3.0-or-later
"""Measure symbol error rates against Eb/N0.

A list such as --receiver pair,template compares settings. An interrupted
sweep goes on when the same command is run again.

examples:
  uwbstc ser --code unitary --theta 1,3 --ebn0 8:2:16 --plot theta.png
  uwbstc ser --code real-golden --rx 2 --csi perfect,pilot --out golden.json
  uwbstc ser --window 2ns,5ns,10ns,20ns --ebn0 8 --x window --plot window.png
  uwbstc ser --fec convolutional --interleave 1,32 --ebn0 9:1:12 --y coded_ber --plot coded.png
  uwbstc ser --code unitary --ebn0 20:4:28 --rare
"""

import argparse
import logging

from .._engines import ENGINES
from .._sweeps.checkpoint import UnsavedResults
from .._sweeps.ebn0 import parse_ebn0_list
from .._sweeps.figure import plot_path
from .._sweeps.files import result_path
from .._sweeps.labels import EBN0
from .._sweeps.sweep import compare, parse_outage_rate, parse_target
from ._figure import add_figure_options, draw, report
from ._options import GROUPS, add_settings, add_worker_options, links_from, option_type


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
    add("--rare", action="store_true",
        help="estimate rates that are too low to count; 100 --errors then mean ±20%%, and "
        "--symbols caps those tried on the way (default: 1e7 bursts)")
    add("--soft", action="store_true",
        help="also measure the information in the LLRs, which is the code rate that they allow, "
        "and the outage")
    add("--outage-rate", type=option_type(parse_outage_rate), metavar="X",
        help="a burst whose LLRs carry fewer bits for each bit sent is an outage (default: 0.5)")
    add("--engine", choices=ENGINES, default="fast",
        help="flowgraph runs the GNU Radio blocks themselves (default: fast)")
    add_worker_options(add)

    add = parser.add_argument_group("output").add_argument
    add("--out", type=option_type(result_path), metavar="FILE", help="results as .json or .csv")
    add("--overwrite", action="store_true", help="replace --out if it holds anything else")
    add("--plot", metavar="FILE", help="a plot as .png, .svg, .pdf, .eps or .pgf")
    add_figure_options(add)
    add_settings(parser, *GROUPS.values(), lists=True)


def run(args: argparse.Namespace) -> int:
    """Runs the sweep and reports it."""
    if args.plot is not None:
        plot_path(args.plot)  # refused now, not after hours of work
    if args.scheduler is not None:  # Dask's failed attempts to connect are logged there at exit
        logging.getLogger("asyncio").addHandler(logging.NullHandler())
    links = links_from(args)
    if args.x not in (EBN0, "bit_rate") and not any(args.x in link.settings() for link in links):
        raise ValueError(f"--x is {args.x}, but no link has that setting")
    soft = args.soft or args.y in ("information", "outage")
    try:
        results = compare(links, args.ebn0, errors=args.errors, symbols=args.symbols,
                          seed=args.seed, engine=args.engine, rare=args.rare, jobs=args.jobs,
                          scheduler=args.scheduler, out=args.out, overwrite=args.overwrite,
                          soft=soft, outage_rate=args.outage_rate)
    except UnsavedResults as error:
        report(error.results, args.json, args.at, args.y)
        raise
    try:
        report(results, args.json, args.at, args.y)
    finally:  # a pipe into `head` must not cost the plot
        if args.plot is not None:
            draw(results, args.plot, args)
    return 0
