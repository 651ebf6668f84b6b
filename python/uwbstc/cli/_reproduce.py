# SPDX-License-Identifier: GPL-3.0-or-later
"""Draw the papers' figures, and set their claims beside our measurements.

It writes one self-contained HTML report. Counts and plots go to a folder
beside it, and an interrupted run goes on when the command is run again.

examples:
  uwbstc reproduce --quick
  uwbstc reproduce --paper relay,stomp --out two-papers.html
"""

import argparse
from pathlib import Path

from .._io.writing import check_writable, write_whole
from .._papers import PAPERS
from .._papers.bench import FULL_ERRORS, QUICK_ERRORS, Bench
from .._support.values import one_of
from .._sweeps.plan import this_build
from .._support.units import parse_count
from ._options import add_worker_options, list_of, option_type
from ._output import print_json, print_table


def _report_path(text: str) -> Path:
    if Path(text).suffix.lower() not in (".html", ".htm"):
        raise ValueError(f"expected a file name that ends in .html, not {text!r}")
    return Path(text)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Adds the options of `uwbstc reproduce`."""
    parser.add_argument("--paper", type=option_type(list_of(one_of(*PAPERS))), default=list(PAPERS),
                        metavar="NAME[,NAME...]", help=f"{', '.join(PAPERS)} (default: all)")
    effort = parser.add_mutually_exclusive_group()
    effort.add_argument("--errors", type=option_type(lambda text: parse_count(text, 10, 10**9)),
                        default=FULL_ERRORS, metavar="N",
                        help="independent errors for each point (default: %(default)s)")
    effort.add_argument("--quick", dest="errors", action="store_const", const=QUICK_ERRORS,
                        help=f"{QUICK_ERRORS} errors: a minute or two, with wider intervals")
    add_worker_options(parser.add_argument)
    parser.add_argument("--out", type=option_type(_report_path), default="uwbstc-report.html",
                        metavar="FILE", help="the report (default: %(default)s)")
    parser.add_argument("--overwrite", action="store_true",
                        help="replace files that are not from this run or an earlier report")


def run(args: argparse.Namespace) -> int:
    """Measures, writes the report, and prints the claims that do not agree."""
    from .._papers import report  # Matplotlib is too slow to import for --help
    from .._papers.run import reproduce

    report.check_free(args.out, args.overwrite)
    check_writable(args.out)
    bench = Bench(args.out.with_name(f"{args.out.stem}-data"), args.errors, args.seed, args.jobs,
                  args.scheduler, args.overwrite)
    sections = reproduce({name: PAPERS[name] for name in args.paper}, bench)
    write_whole(args.out, report.to_html(sections, bench).encode(errors="replace"))
    if args.json:
        print_json({
            "format": report.FORMAT, **this_build(), "seed": args.seed, "errors": args.errors,
            "report": str(args.out),
            "claims": [{"source": section.name, **claim._asdict()}
                       for section in sections for claim in section.claims]})
        return 0
    print_table([["paper", "agree", "differ", "undecided"],
                 *([section.name, *report.verdict_counts(section.claims)] for section in sections)])
    print()
    for section in sections:
        for claim in section.claims:
            if claim.verdict == report.DIFFERS:
                print(f"{section.name}, {claim.where}: {claim.claim}\n"
                      f"  paper: {claim.paper}; ours: {claim.ours}")
    print(f"\nThe report is {args.out}.")
    return 0
