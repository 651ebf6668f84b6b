# SPDX-License-Identifier: GPL-3.0-or-later
"""Find how far STOMP reaches for a target error rate, beside its paper's Table I.

examples:
  uwbstc coverage
  uwbstc coverage --tx 2,4 --rx 2 --csi pilot --ber 1e-4 --power 0.5mW --exponent 3.5
  uwbstc coverage --mask fcc-indoor --bit-rate 1M
"""

import argparse
import dataclasses
import itertools
import math
from functools import partial
from typing import Any

from .. import uwbstc_python as core
from .._papers.coverage import (PAPER_BER, PAPER_TABLE, Budget, bound_ebn0_db, exact_ebn0_db,
                                rebuilt_paper_table)
from .._support.errors import UnusedSettingError
from .._support.units import parse_count, parse_frequency, parse_number, parse_rate
from ..link import Link
from ..link._parts import part_settings
from ..link._settings import SETTINGS, WAVEFORM, names_in
from ..link._spectrum import Spectrum
from ._options import Group, add_settings, list_of, option_type
from ._output import print_json, print_table
from ._power import parse_power, within

# The bit rate sets the frame.
_WAVEFORM = Group("the legal power, in place of --power: give --mask (default pulse: for-mask)",
                  [name for name in names_in(WAVEFORM) if name not in ("frame", "bit_rate")])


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
    link.add_argument("--pilot-energy", metavar="X", type=within(parse_number, 0, 1e6),
                      help=SETTINGS["pilot_energy"].help)
    link.add_argument("--ber", metavar="X", type=within(parse_number, 1e-12, 0.1),
                      default=PAPER_BER, help="target bit error rate (default: 1e-6)")

    budget = parser.add_argument_group("link budget")
    for flag, field, metavar, parse, text in (
        ("--power", "power_dbm", "POWER", parse_power,
         "mean transmit power, such as 0.1mW (default: {:g}dBm)"),
        ("--bit-rate", "bit_rate", "RATE", within(parse_rate, 1, 1e12),
         "information bits per second (default: {:g})"),
        ("--frequency", "frequency", "FREQ", within(parse_frequency, 1e6, 1e12, " Hz"),
         "centre frequency, for the path loss (default: {:g}, or with --mask the pulse's)"),
        ("--noise-figure", "noise_figure_db", "DB", within(parse_number, 0, 100),
         "of the receiver, with any other losses (default: {:g})"),
        ("--antenna-gain", "antenna_gain_db", "DB", within(parse_number, -100, 100),
         "of a transmit and a receive antenna together (default: {:g})"),
        ("--exponent", "exponent", "N", within(parse_number, 1, 10),
         "of the path loss past the breakpoint (default: {:g}, free space)"),
        ("--breakpoint", "breakpoint_m", "METRES", within(parse_number, 1e-3, 1e6),
         "where free space ends (default: {:g})"),
    ):
        budget.add_argument(flag, dest=field, metavar=metavar, type=parse,
                            help=text.format(getattr(Budget, field)))
    add_settings(parser, _WAVEFORM)


def _link(args: argparse.Namespace, bit_rate: float, tx: int, csi: str) -> Link:
    """The STOMP link whose slots fill the time that the bit rate leaves for a symbol."""
    given = {"waveform": "for-mask", **{name: value for name in _WAVEFORM.names
                                        if (value := getattr(args, name)) is not None}}
    if given["waveform"] != "for-mask":
        del given["mask"]
    timing = part_settings("waveform", given)
    rate, chips = timing["sample_rate"], timing["hops"] - 1
    frame = round(rate * math.log2(args.alphabet) / bit_rate / timing["frames"])
    chip = round(rate * timing["chip"])
    slot = (frame - chips * chip) // (args.alphabet * tx + (0 if chip else chips))
    if "slot" not in given and slot < round(rate * timing["pulse_duration"]):
        raise ValueError(f"at a bit rate of {bit_rate:g}, a slot is shorter than the pulse: lower "
                         "the bit rate, or frames, hops or tx")
    training = {"training": "overlay", "pilot_energy": args.pilot_energy} if csi == "pilot" else {}
    return Link("stomp", **{"alphabet": args.alphabet, "tx": tx, "csi": csi, "channel": "flat",
                            "frame": frame / rate, "slot": slot / rate, **training, **given})


def _budget(args: argparse.Namespace) -> Budget:
    budget = Budget(**{field.name: value for field in dataclasses.fields(Budget)
                       if (value := getattr(args, field.name)) is not None})
    if args.mask is None:
        for name in (name for name in _WAVEFORM.names if getattr(args, name) is not None):
            raise UnusedSettingError(name, "the pulse matters only under a mask")
        return budget
    if args.power_dbm is not None:
        raise ValueError("give a power or a mask, not both")
    frequency = args.frequency or Spectrum(_link(args, budget.bit_rate, 1, "none")).mean_frequency()
    return dataclasses.replace(budget, frequency=frequency)


def _ranges(args: argparse.Namespace, budget: Budget) -> list[dict[str, Any]]:
    if args.pilot_energy is not None and "pilot" not in args.csi:
        raise ValueError("pilot_energy does not apply: only csi pilot uses training")
    energy = 1.0 if args.pilot_energy is None else args.pilot_energy
    antennas = (itertools.product(dict.fromkeys(args.tx or [2]), dict.fromkeys(args.rx or [1]))
                if args.tx or args.rx else dict.fromkeys(case[:2] for case in PAPER_TABLE))
    rows = []
    for (tx, rx), csi in itertools.product(antennas, dict.fromkeys(args.csi)):
        if args.mask:
            link = _link(args, budget.bit_rate, tx, csi)
            # The mask limits the EIRP of data and training together.
            budget = dataclasses.replace(budget, power_dbm=Spectrum(link).limit(
                args.mask).power_dbm - 10 * math.log10(1 + link.overhead))
        bound = bound_ebn0_db(args.ber, tx, rx, csi, args.alphabet, energy)
        exact = exact_ebn0_db(args.ber, tx, rx, csi, energy) if args.alphabet == 2 else None
        rows.append({"tx": tx, "rx": rx, "csi": csi,
                     "bound_ebn0_db": bound, "bound_range_m": budget.range_m(bound),
                     "exact_ebn0_db": exact,
                     "exact_range_m": None if exact is None else budget.range_m(exact),
                     **({"power_dbm": budget.power_dbm} if args.mask else {})})
    return rows


def run(args: argparse.Namespace) -> int:
    """Prints the assumptions, the ranges and the paper's table."""
    budget = _budget(args)
    ranges = _ranges(args, budget)
    table = [{"tx": tx, "rx": rx, "csi": csi, "paper_range_m": PAPER_TABLE[tx, rx, csi],
              "rebuilt_range_m": metres} for (tx, rx, csi), metres in rebuilt_paper_table().items()]
    if args.json:
        settings = {"ber": args.ber, "alphabet": args.alphabet, "pilot_energy": args.pilot_energy,
                    **dataclasses.asdict(budget),
                    **({"mask": args.mask, "power_dbm": None} if args.mask else {})}
        print_json({"settings": settings, "assumptions": budget.assumptions(args.mask),
                    "ranges": ranges, "paper_table": table})
        return 0

    print(f"STOMP with {args.alphabet} symbols at a bit error rate of {args.ber:g}, assuming",
          *budget.assumptions(args.mask), sep="\n- ", end="\n\n")
    _print(["by the bound (23): Eb/N0 (dB)", "range (m)", "exact: Eb/N0 (dB)", "range (m)",
            *(["power (dBm)"] if args.mask else [])], ranges)
    print("\nTable I of the paper is for 2 symbols, 1e-6 and 500 mW per frame, and does not state"
          "\nits path loss. Ours is (23) in free space, scaled to meet the paper at 2 x 2.\n")
    _print(["paper (m)", "ours (m)"], table)
    return 0


def _print(titles: list[str], rows: list[dict[str, Any]]) -> None:
    def cell(key: str, value: Any) -> str:
        if value is None or not isinstance(value, float):
            return "-" if value is None else str(value)
        return f"{value:.1f}" if key.endswith(("_db", "_dbm")) else f"{value:.4g}"

    print_table([["tx", "rx", "csi", *titles],
                 *([cell(*item) for item in row.items()] for row in rows)])
