# SPDX-License-Identifier: GPL-3.0-or-later
"""Find how far links reach at given bit rates, for a target error rate and a mask or power.

A list such as --code unitary,real-golden compares settings. Without --code,
the links are those of the STOMP paper's Table I, over flat fading.

examples:
  uwbstc coverage --code alamouti,real-golden --channel cm2 --rx 2 --mask fcc-indoor \\
      --window 40ns --fingers 0 --preamble 16 --csi decision-directed \\
      --bit-rate 50M,200M --ber 1e-3 --errors 20 --exponent 3 --plot range.png
  uwbstc coverage --tx 2,4 --rx 2 --csi pilot --ber 1e-4 --power 0.5mW --exponent 3.5
  uwbstc coverage --paper-table
"""

import argparse
import itertools
import math
from collections.abc import Sequence
from typing import Any

from .._coverage.budget import DEFAULT_POWER_DBM, PARSERS, Budget
from .._coverage.coverage import Interrupted, coverage, parse_bit_rates, parse_errors
from .._coverage.formulas import bound_ebn0_db
from .._coverage.result import CoverageResult
from .._coverage.table import Rows, table_of
from .._papers.coverage import PAPER_BER, PAPER_TABLE, rebuilt_paper_table
from .._support.errors import BadFileError, UnusedSettingError
from .._sweeps.figure import SIZES, plot_path
from .._sweeps.sweep import parse_target
from ..link import Link
from ..link._settings import SETTINGS, WAVEFORM
from ._options import GROUPS, Group, add_settings, add_worker_options, links_from, option_type
from ._output import note, print_json, print_table
from ._power import parse_power

_BIT_RATE = 10e6
#: Each has its option, its metavar and its help.
_BUDGET = {
    "frequency": ("--frequency", "FREQ", "of the path loss (default: the pulse's centre, but 4GHz "
                  "for a Gaussian pulse without --mask)"),
    "noise_figure_db": ("--noise-figure", "DB", "of the receiver, with any other losses (default: "
                        "%(default)g)"),
    "antenna_gain_db": ("--antenna-gain", "DB", "of a transmit and a receive antenna together; "
                        "with --mask, of the receiver's (default: %(default)g)"),
    "exponent": ("--exponent", "N", "of the path loss past the breakpoint (default: %(default)g, "
                 "free space)"),
    "breakpoint_m": ("--breakpoint", "METRES", "where free space ends (default: %(default)g)")}
_EFFORT = ("errors", "symbols", "rare")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Adds the options of `uwbstc coverage`."""
    add = parser.add_argument_group("requirement").add_argument
    add("--bit-rate", dest="bit_rates", metavar="RATE[,RATE...]", type=option_type(parse_bit_rates),
        help=f"{SETTINGS['bit_rate'].help} (default: 10M, or what --frame gives)")
    add("--ber", metavar="X", type=option_type(PARSERS["ber"]), default=PAPER_BER,
        help="target bit error rate (default: 1e-6)")
    add("--mask", dest="legal_mask", metavar="NAME", type=option_type(SETTINGS["mask"].parse),
        help="give each link its highest legal power under fcc-indoor, fcc-handheld or etsi; the "
        "default pulse is then for-mask")
    add("--power", dest="power_dbm", metavar="POWER", type=parse_power,
        help="in place of --mask: mean power of the data from all antennas, such as 0.1mW "
        f"(default: {DEFAULT_POWER_DBM:g}dBm)")

    add = parser.add_argument_group("link budget").add_argument
    for name, (flag, metavar, text) in _BUDGET.items():
        add(flag, dest=name, metavar=metavar, type=option_type(PARSERS[name]),
            default=getattr(Budget, name), help=text)

    add = parser.add_argument_group("simulation, where no formula is exact").add_argument
    add("--errors", type=option_type(parse_errors), metavar="N",
        help="measure each point to the precision of N independent errors (default: 100)")
    add("--symbols", type=option_type(parse_target), metavar="N",
        help="the most symbols for a point (default: 1e8)")
    add("--rare", action="store_true", help="estimate the rates that are too low to count")
    add_worker_options(add)

    add = parser.add_argument_group("output").add_argument
    add("--plot", metavar="FILE", help="range against rate, as .png, .svg, .pdf, .eps or .pgf")
    add("--size", choices=SIZES, default="screen",
        help="of the plot; column is 3.5 inches wide (default: %(default)s)")
    add("--paper-table", action="store_true", help="also print Table I of the STOMP paper")
    pulse = [name for name in GROUPS[WAVEFORM].names if name not in ("bit_rate", "mask")]
    add_settings(parser, *{**GROUPS, WAVEFORM: Group(WAVEFORM, pulse)}.values(), lists=True)


def _links_of(options: dict[str, Any]) -> list[Link]:
    try:
        return links_from(argparse.Namespace(**options))
    except (UnusedSettingError, BadFileError):
        raise
    except ValueError:  # A window or a Rake may need the long slots of a low rate.
        return links_from(argparse.Namespace(
            **options, bit_rate=min(options["bit_rates"] or [_BIT_RATE])))


def _links(args: argparse.Namespace) -> list[Link]:
    if "nominal" in (args.eb or ()):
        raise UnusedSettingError("eb", "a range rests on the energy that relays really send")
    options = {**vars(args), "waveform": args.waveform or (args.legal_mask and ["for-mask"])}
    if "for-mask" in (options["waveform"] or ()):
        options["mask"] = args.legal_mask
    if args.pilot_energy == [0] and "pilot" in (args.csi or ()):  # which is no training at all
        options.update(pilot_energy=None, csi=[csi.replace("pilot", "none") for csi in args.csi])
    if args.code:
        return _links_of(options)
    options.update(code="stomp", channel=args.channel or "flat",
                   csi=options["csi"] or ["perfect", "none"])
    antennas = (itertools.product(args.tx or [None], args.rx or [None]) if args.tx or args.rx
                else dict.fromkeys(case[:2] for case in PAPER_TABLE))
    return [link for tx, rx in antennas for link in _links_of({**options, "tx": tx, "rx": rx})]


def run(args: argparse.Namespace) -> int:
    """Prints the assumptions and the ranges, and draws the plot."""
    if args.plot is not None:
        plot_path(args.plot)  # refused now, not after hours of work
    links = _links(args)
    rates = args.bit_rates or (None if any(args.frame or ()) else [_BIT_RATE])
    effort = {name: value for name in _EFFORT if (value := getattr(args, name))}
    # The paper's own question has an answer at once, by its bound.
    simulate = bool(args.code or effort) or any(
        math.isnan(bound_ebn0_db(link, args.ber)) for link in links)
    try:
        result = coverage(links, rates, ber=args.ber, mask=args.legal_mask,
                          power_dbm=args.power_dbm, simulate=simulate, seed=args.seed,
                          jobs=args.jobs, scheduler=args.scheduler, **effort,
                          **{name: getattr(args, name) for name in _BUDGET})
    except Interrupted as stop:
        _report(stop.result, rates, args)
        raise
    try:
        _report(result, rates, args)
    finally:  # a pipe into `head` must not cost the plot
        if args.plot is not None:
            result.plot(args.plot, size=args.size)
    if not simulate and any(row["bound_range_m"] > 0 and row["note"] for row in result.rows):
        note("With --code stomp, the links without an exact formula are simulated.")
    return 0


def _report(result: CoverageResult, rates: list[float] | None, args: argparse.Namespace) -> None:
    if args.json:
        print_json({
            "settings": _settings(result.rows, rates, args), "assumptions": result.assumptions,
            "ranges": [_record(row) for row in result.rows],
            **({"paper_table": _paper_table()} if args.paper_table or not args.code else {})})
        return
    print(f"{result.title}, assuming", *result.assumptions, sep="\n- ", end="\n\n")
    cells, notes = table_of(result.rows)
    print_table(cells)
    if notes:
        print("", *notes, sep="\n")
    if args.paper_table:
        print("\nTable I of the paper is for 2 symbols, 1e-6 and 500 mW per frame, and does not "
              "state\nits path loss. Ours is (23) in free space, scaled to meet the paper at "
              "2 x 2.\n")
        print_table([["tx", "rx", "csi", "paper (m)", "ours (m)"], *(
            [f"{value:.4g}" if isinstance(value, float) else value for value in row.values()]
            for row in _paper_table())])


def _paper_table() -> Rows:
    return [{"tx": tx, "rx": rx, "csi": csi, "paper_range_m": PAPER_TABLE[tx, rx, csi],
             "rebuilt_range_m": metres} for (tx, rx, csi), metres in rebuilt_paper_table().items()]


def _settings(rows: Rows, rates: list[float] | None, args: argparse.Namespace) -> dict[str, Any]:
    def only(values: Sequence[Any] | None) -> Any:
        found = {value for value in values or () if value is not None and value > 0}
        return found.pop() if len(found) == 1 else None

    power_dbm = DEFAULT_POWER_DBM if args.power_dbm is None else args.power_dbm
    return {"ber": args.ber, "alphabet": only([row["link"].get("alphabet") for row in rows]),
            "pilot_energy": only(args.pilot_energy), "mask": args.legal_mask,
            "power_dbm": None if args.legal_mask else power_dbm, "bit_rate": only(rates),
            "bit_rates": rates, **{name: getattr(args, name) for name in (*_BUDGET, *_EFFORT)},
            "frequency": only([row["frequency"] for row in rows]), "seed": args.seed}


def _record(row: dict[str, Any]) -> dict[str, Any]:
    is_exact = row["method"] == "exact"
    return {**{name: row["link"].get(name) for name in ("tx", "rx", "csi")}, **row,
            "exact_ebn0_db": row["ebn0_db"] if is_exact else None,
            "exact_range_m": row["range_m"] if is_exact else None}
