# SPDX-License-Identifier: GPL-3.0-or-later
"""What `uwbstc ser` and `uwbstc plot` show of results: the options, the plot and the tables."""

import argparse
import math
from collections.abc import Callable, Sequence
from typing import Any

from .._sweeps.curve import RATES, crossing, parse_target_rate
from .._sweeps.figure import SIZES
from .._sweeps.labels import EBN0, labels_of, parse_axis, settings_of, title_of
from .._sweeps.plot import plot
from .._sweeps.result import SweepResult
from .._sweeps.schema import to_document
from ._options import option_type
from ._output import note, print_json, print_table


def add_figure_options(add: Callable[..., Any]) -> None:
    """Adds them through an add_argument()."""
    add("--x", type=option_type(parse_axis), default=EBN0, metavar="OPTION",
        help="the plot's x axis: ebn0 (the default), or a numeric option such as window")
    add("--y", choices=RATES, default="ser",
        help="for the plot and --at: the rate of wrong symbols (the default), of wrong bits in "
        "their binary numbers or in the bytes that they carry, or of wrong bursts (of a radio: "
        "lost and damaged packets); of wrong bits after any error correction; or what --soft "
        "measures")
    add("--size", choices=SIZES, default="screen", help="column is 3.5 inches wide, for a journal")
    add("--at", type=option_type(parse_target_rate), metavar="RATE",
        help="list the Eb/N0 that each curve needs for this rate, and its gain over the first")


def draw(results: Sequence[SweepResult], path: str, args: argparse.Namespace,
         **options: Any) -> None:
    """Saves the plot, and says what it cannot show."""
    plot(results, path, x=args.x, y=args.y, size=args.size, **options)
    if args.x == EBN0 and any(float("inf") in result.ebn0_db for result in results):
        note("The plot leaves out the points without noise.")


def _needed(results: Sequence[SweepResult], rate: float, kind: str) -> list[dict[str, Any]]:
    found = [crossing(result, rate, kind) for result in results]
    gains = [found[0].minus(estimate) for estimate in found]
    gains[0] = gains[0]._replace(margin=0 * gains[0].value)
    return [{"curve": label, "rate": rate, "of": kind, "ebn0_db": estimate.value,
             "ebn0_db_margin": estimate.margin, "gain_db": gain.value,
             "gain_db_margin": gain.margin}
            for label, estimate, gain in zip(labels_of(settings_of(results)), found, gains)]


def _print_needed(rows: Sequence[dict[str, Any]]) -> None:
    def shown(row: dict[str, Any], key: str, otherwise: str) -> str:
        known = not math.isnan(row[key])
        return f"{row[key]:.2f} ± {row[key + '_margin']:.2f}" if known else otherwise

    name = {"byte_ber": "a BER in bytes", "coded_ber": "a coded BER", "outage": "an outage",
            "information": "an information"}.get(rows[0]["of"], f"a {rows[0]['of'].upper()}")
    print(f"\nFor {name} of {rows[0]['rate']:g}:")
    print_table([["", "Eb/N0 (dB)", "gain (dB)"], *(
        [row["curve"], shown(row, "ebn0_db", "outside the sweep"), shown(row, "gain_db", "-")]
        for row in rows)])


def report(results: Sequence[SweepResult], as_json: bool, at: float | None = None,
           of: str = "ser") -> None:
    """Prints the results, and notes what a reader must know about them."""
    needed = {} if at is None else {"needed": _needed(results, at, of)}
    if as_json:
        print_json({**to_document(results), **needed})
    else:
        print(title_of(settings_of(results)))
        for result, label in zip(results, labels_of(settings_of(results))):
            print(f"\n{label}" if label else "")
            _print_points(result)
        if needed:
            _print_needed(needed["needed"])

    points = [(point, result.settings.get("target_errors") or 0,
               result.settings.get("max_symbols", 0))
              for result in results for point in result.points]
    if short := sum(point["complete"] and point["independent_errors"] < target
                    and point.get("trial_symbols", cap) >= cap for point, target, cap in points):
        note(f"{short} of {len(points)} points ended at the cap on symbols, short of the target "
             "of errors. Give --symbols beside --errors to raise the cap.")
    if unfinished := sum(not point["complete"] for point, *_ in points):
        note(f"{unfinished} of {len(points)} points are from a sweep that has not finished.")
    if hits := sum(point["search_limit_hits"] for point, *_ in points):
        note(f"The sphere decoder stopped at its limit on {hits} codewords, whose decisions may "
             "not be the most likely ones.")


def _rates(point: dict[str, Any], kinds: Sequence[str]) -> list[str]:
    if point["upper_limit"]:
        return [f"< {point['ser_high']:.2e}", "upper limit", *("-" for _ in kinds)]
    if point.get("doubt"):
        return ["no number", "-", *("-" for _ in kinds)]
    return [f"{point['ser']:.2e}", f"{point['ser_low']:.2e} to {point['ser_high']:.2e}",
            *("-" if math.isnan(point[kind]) else f"{point[kind]:.2e}" for kind in kinds)]


def _coded(point: dict[str, Any]) -> list[str]:
    if "coded_ber" not in point:  # of a sweep that has only begun
        return ["-"] * 3
    low, high, bits = point["coded_ber_low"], point["coded_ber_high"], point["data_bits"]
    if point["coded_ber"] == 0:
        return [f"< {high:.2e}", "upper limit", bits]
    return [f"{point['coded_ber']:.2e}", f"{low:.2e} to {high:.2e}", bits]


def _print_points(result: SweepResult) -> None:
    points = result.points
    bit_rates = {"ber": "BER"}
    if "outage_rate" not in result.settings and any(
            abs(point["byte_ber"] - point["ber"]) > 0.01 * point["ber"] for point in points):
        bit_rates["byte_ber"] = "BER in bytes"
    counts = ({"runs": "runs"} if "estimator" in result.settings
              else {"symbol_errors": "errors", "symbols": "symbols", "bursts": "bursts"})
    rows = [["Eb/N0 (dB)", "SER", "95% interval", *bit_rates.values(), *counts.values()],
            *([f"{point['ebn0_db']:g}", *_rates(point, [*bit_rates]),
               *(point[key] for key in counts)] for point in points)]
    if any("packets_lost" in point for point in points):
        rows[0] += ["lost", "damaged", "PER"]
        for row, point in zip(rows[1:], points):
            row += ([point["packets_lost"], point["packets_damaged"], f"{point['per']:.3g}"]
                    if "packets_lost" in point else ["-"] * 3)
    if "outage_rate" in result.settings:
        rows[0] += ["information", "outage", *["coded BER", "95% interval", "data bits"]
                    * ("fec" in result.settings)]
        for row, point in zip(rows[1:], points):
            row += [f"{point['information']:.3f}", f"{point['outage']:.2e}",
                    *(_coded(point) if "fec" in result.settings else ())]
    if "energy" in points[0]:
        for row, energy in zip(rows, ["energy over Eb (dB)", *(
                f"{10 * math.log10(energy):+.2f}" for energy in result.energy)]):
            row.append(energy)
    if any(hits := [point["search_limit_hits"] for point in points]):
        for row, count in zip(rows, ["searches cut short", *hits]):
            row.append(count)
    print_table(rows)
    if len(bit_rates) > 1:
        print("BER is of the symbols' binary numbers. BER in bytes is what a byte link delivers.")
    if "point" in result.settings and any(point.get("packets_lost") for point in points):
        print("A lost packet counts as guessed symbols, at the Eb/N0 of the weakest one heard.")
    if "bit_rate" in points[0]:
        gross, net = (f"{points[0][key] / 1e6:.4g}" for key in ("bit_rate", "net_bit_rate"))
        print(f"It carries {gross} Mbit/s" + f", or {net} after training" * (net != gross) + ".")
    if result.overhead:
        known = ("Reference, training and preamble" if "preamble" in result.settings
                 else "Reference and training")
        print(f"{known} add {result.overhead:.1%} of energy that Eb leaves out.")
