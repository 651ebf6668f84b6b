# SPDX-License-Identifier: GPL-3.0-or-later
"""Find how far STOMP reaches for a target error rate, beside its paper's Table I.

examples:
  uwbstc coverage
  uwbstc coverage --tx 2,4 --rx 2 --csi pilot --ber 1e-4 --power 0.5mW --exponent 3.5
"""

import argparse
import dataclasses
import itertools
import math
import re
from collections.abc import Callable
from functools import partial
from typing import Any

from .. import uwbstc_python as core
from .._papers.coverage import (PAPER_BER, PAPER_TABLE, Budget, bound_ebn0_db, exact_ebn0_db,
                                rebuilt_paper_table)
from ..link._settings import SETTINGS
from .._support.units import parse_count, parse_frequency, parse_number, parse_rate
from ._options import list_of, option_type
from ._output import print_json, print_table

_WATTS_IN_DBM = {"W": 30, "mW": 0, "uW": -30, "µW": -30, "nW": -60, "": 30}


def _parse_dbm(text: str) -> float:
    match = re.fullmatch(r"(.{1,40}?) ?(dBm|[mµun]?W|)", text)
    try:
        number = parse_number(match[1] if match else "")
        return number if match and match[2] == "dBm" else (
            10 * math.log10(number) + _WATTS_IN_DBM[match[2] if match else ""])
    except ValueError:
        raise ValueError(f"expected a power such as 0.1mW or -10dBm, not {text!r}") from None


def _within(parse: Callable[[str], float], least: float, most: float,
            unit: str = "") -> Callable[[str], Any]:
    def checked(text: str) -> float:
        if not least <= (value := parse(text)) <= most:
            raise ValueError(f"expected from {least:g} to {most:g}{unit}, not {text!r}")
        return value
    return option_type(checked)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Adds the options of `uwbstc coverage`."""
    link = parser.add_argument_group("link (default: the antennas of Table I)")
    for name, most, side in (("--tx", core.limits.stomp_antennas, "transmit"),
                             ("--rx", core.limits.antennas, "receive")):
        link.add_argument(name, metavar="N[,N...]", help=f"{side} antennas, up to {most}",
                          type=option_type(list_of(partial(parse_count, least=1, most=most))))
    link.add_argument("--alphabet", metavar="L", default=2, help="symbols (default: 2)",
                      type=option_type(partial(parse_count, least=2, most=core.limits.alphabet)))
    link.add_argument("--csi", metavar="KIND[,KIND...]", default=["perfect", "none"],
                      type=option_type(list_of(SETTINGS["csi"].parse)),
                      help="perfect, pilot or none (default: perfect,none)")
    link.add_argument("--pilot-energy", metavar="X", type=_within(parse_number, 0, 1e6),
                      help=SETTINGS["pilot_energy"].help)
    link.add_argument("--ber", metavar="X", type=_within(parse_number, 1e-12, 0.1),
                      default=PAPER_BER, help="target bit error rate (default: 1e-6)")

    budget = parser.add_argument_group("link budget")
    for flag, field, metavar, parse, text in (
        ("--power", "power_dbm", "POWER", _within(_parse_dbm, -100, 100, " dBm"),
         "mean transmit power, such as 0.1mW (default: %(default)gdBm)"),
        ("--bit-rate", "bit_rate", "RATE", _within(parse_rate, 1, 1e12),
         "information bits per second (default: %(default)g)"),
        ("--frequency", "frequency", "FREQ", _within(parse_frequency, 1e6, 1e12, " Hz"),
         "centre frequency, for the path loss (default: %(default)g)"),
        ("--noise-figure", "noise_figure_db", "DB", _within(parse_number, 0, 100),
         "of the receiver, with any other losses (default: %(default)g)"),
        ("--antenna-gain", "antenna_gain_db", "DB", _within(parse_number, -100, 100),
         "of a transmit and a receive antenna together (default: %(default)g)"),
        ("--exponent", "exponent", "N", _within(parse_number, 1, 10),
         "of the path loss past the breakpoint (default: %(default)g, free space)"),
        ("--breakpoint", "breakpoint_m", "METRES", _within(parse_number, 1e-3, 1e6),
         "where free space ends (default: %(default)g)"),
    ):
        budget.add_argument(flag, dest=field, metavar=metavar, type=parse, help=text,
                            default=getattr(Budget, field))


def _ranges(args: argparse.Namespace, budget: Budget) -> list[dict[str, Any]]:
    if args.pilot_energy is not None and "pilot" not in args.csi:
        raise ValueError("pilot_energy does not apply: only csi pilot uses training")
    energy = 1.0 if args.pilot_energy is None else args.pilot_energy
    antennas = (itertools.product(dict.fromkeys(args.tx or [2]), dict.fromkeys(args.rx or [1]))
                if args.tx or args.rx else dict.fromkeys(case[:2] for case in PAPER_TABLE))
    rows = []
    for (tx, rx), csi in itertools.product(antennas, dict.fromkeys(args.csi)):
        bound = bound_ebn0_db(args.ber, tx, rx, csi, args.alphabet, energy)
        exact = exact_ebn0_db(args.ber, tx, rx, csi, energy) if args.alphabet == 2 else None
        rows.append({"tx": tx, "rx": rx, "csi": csi,
                     "bound_ebn0_db": bound, "bound_range_m": budget.range_m(bound),
                     "exact_ebn0_db": exact,
                     "exact_range_m": None if exact is None else budget.range_m(exact)})
    return rows


def run(args: argparse.Namespace) -> int:
    """Prints the assumptions, the ranges and the paper's table."""
    budget = Budget(**{field.name: getattr(args, field.name)
                       for field in dataclasses.fields(Budget)})
    ranges = _ranges(args, budget)
    table = [{"tx": tx, "rx": rx, "csi": csi, "paper_range_m": PAPER_TABLE[tx, rx, csi],
              "rebuilt_range_m": metres} for (tx, rx, csi), metres in rebuilt_paper_table().items()]
    if args.json:
        settings = {"ber": args.ber, "alphabet": args.alphabet, "pilot_energy": args.pilot_energy,
                    **dataclasses.asdict(budget)}
        print_json({"settings": settings, "assumptions": budget.assumptions(), "ranges": ranges,
                    "paper_table": table})
        return 0

    print(f"STOMP with {args.alphabet} symbols at a bit error rate of {args.ber:g}, assuming",
          *budget.assumptions(), sep="\n- ", end="\n\n")
    _print(["by the bound (23): Eb/N0 (dB)", "range (m)", "exact: Eb/N0 (dB)", "range (m)"], ranges)
    print("\nTable I of the paper is for 2 symbols, 1e-6 and 500 mW per frame, and does not state"
          "\nits path loss. Ours is (23) in free space, scaled to meet the paper at 2 x 2.\n")
    _print(["paper (m)", "ours (m)"], table)
    return 0


def _print(titles: list[str], rows: list[dict[str, Any]]) -> None:
    def cell(key: str, value: Any) -> str:
        if value is None or not isinstance(value, float):
            return "-" if value is None else str(value)
        return f"{value:.1f}" if key.endswith("_db") else f"{value:.4g}"

    print_table([["tx", "rx", "csi", *titles],
                 *([cell(*item) for item in row.items()] for row in rows)])
