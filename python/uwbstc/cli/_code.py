# SPDX-License-Identifier: GPL-3.0-or-later
"""Show a code's rate, diversity, coding gains and codewords.

A coding gain is the least sqrt(det(D'D)) over the differences D of codewords.
D has a column for each antenna, or as in the papers of the Golden-like and
relay codes, for each symbol time.

examples:
  uwbstc code --code unitary --positions 3 --theta 2 --encode 7
  uwbstc code --code real-golden --levels 4 --encode 1,0,3,2
  uwbstc code --code mine.npz
"""

import argparse
from typing import Any

from .._support.units import format_quantity, parse_count
from ..link import Link
from ..link._parts import code_summary
from ..link._settings import WAVEFORM
from ._options import CODE, GROUPS, add_settings, code_from, given_settings, option_type
from ._output import print_json, print_table

_TIMING = GROUPS["burst"], GROUPS[WAVEFORM]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Adds the options of `uwbstc code`."""
    parser.add_argument(
        "--encode", metavar="S[,S...]",
        type=option_type(lambda text: [parse_count(item) for item in text.split(",")]),
        help="the symbols of the codeword to show; for a differential code, its index "
        "(default: zeros)")
    add_settings(parser, CODE, *_TIMING)


def _link(code: Any, args: argparse.Namespace) -> Link:
    """The code as a transmitter sends it, with its training. One finger fits every frame."""
    timing = {name: getattr(args, name) for group in _TIMING for name in group.names}
    return Link(code, csi="auto", fingers=1 if code.has_rake() else None, **timing)


def run(args: argparse.Namespace) -> int:
    """Prints the code's properties and one codeword."""
    code = code_from(args)
    symbols = args.encode or [0] * code.symbols_per_codeword()
    codeword = code.encode(symbols)
    link = _link(code, args)
    waveform = link.make_waveform()
    distance = code.distance()
    report = {
        "settings": code_summary(given_settings(args)),
        "antennas": code.antennas(),
        "symbol_times": code.symbol_times(),
        "positions": code.positions(),
        "alphabet": code.alphabet(),
        "symbols_per_codeword": code.symbols_per_codeword(),
        "bits_per_symbol_time": code.bits_per_symbol_time(),
        "differential": code.is_differential(),
        "diversity": distance.diversity or None,
        "coding_gain": distance.coding_gain,
        "coding_gain_by_antenna": distance.coding_gain_by_antenna,
        "coding_gain_by_time": distance.coding_gain_by_time,
        "has_rake": code.has_rake(),
        "bit_rate": link.bit_rate,
        "net_bit_rate": link.net_bit_rate,
        "slot": link.slot,
        "frame": waveform.frame_samples(code) / waveform.sample_rate(),
        "burst": link.burst,
        "symbols": symbols,
        "codeword": codeword,
    }
    if args.json:
        print_json(report)
    else:
        _print_report(report)
    return 0


def _print_report(report: dict[str, Any]) -> None:
    def gain(kind: str) -> str:
        value = report[f"coding_gain_by_{kind}"]
        return "unknown: too large to search" if value is None else f"{value:.5g}"

    print_table([
        *report["settings"].items(),
        ("transmit antennas", report["antennas"]),
        ("codeword", f"{report['symbol_times']} x {report['positions']} (symbol times x slots)"),
        ("symbols per codeword", f"{report['symbols_per_codeword']}, "
         f"from 0 to {report['alphabet'] - 1}"),
        ("bits per symbol time", f"{report['bits_per_symbol_time']:.4g}"),
        ("bit rate", f"{report['bit_rate'] / 1e6:.4g} Mbit/s, in slots of "
         f"{format_quantity(report['slot'], 's')} and frames of "
         f"{format_quantity(report['frame'], 's')}"),
        ("after training", f"{report['net_bit_rate'] / 1e6:.4g} Mbit/s, in bursts of "
         f"{report['burst']}"),
        ("received", "differentially" if report["differential"]
         else "with a Rake" if report["has_rake"] else "noncoherently"),
        ("diversity", report["diversity"] or "unknown: too large to search"),
        ("coding gain by antenna", gain("antenna")),
        ("coding gain by time", gain("time")),
    ], align="<")
    print(f"\nThe codeword of {','.join(map(str, report['symbols']))}:")
    rows: list[list[object]] = [
        ["antenna", "time", *(f"slot {slot}" for slot in range(report["positions"]))]]
    for antenna, times in enumerate(report["codeword"]):
        for time, amplitudes in enumerate(times):
            rows.append([antenna, time, *(f"{a:.4f}" if abs(a) > 1e-12 else "."
                                          for a in amplitudes)])
    print_table(rows)
