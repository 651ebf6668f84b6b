# SPDX-License-Identifier: GPL-3.0-or-later
"""The rows of a CoverageResult for people to read, without the columns that say nothing."""

import math
from collections.abc import Sequence
from typing import Any

from .._sweeps.curve import Estimate
from ..link._settings import format_setting

Rows = Sequence[dict[str, Any]]

#: Their defaults shrink with the slot or frame.
_FOLLOW_THE_RATE = ("window", "fingers")


def _numbers(rows: Rows, key: str, form: str, unit: float = 1) -> list[str]:
    return ["-" if math.isnan(row[key]) else f"{row[key] / unit:{form}}" for row in rows]


def _differing(rows: Rows, key: str, other: str, form: str, unit: float = 1) -> list[str]:
    differs = any(abs(row[key] - row[other]) > 1e-3 for row in rows)
    return _numbers(rows, key, form, unit) * differs


def _changing(rows: Rows, name: str) -> list[str]:
    cells = [format_setting(name, row["link"][name])
             if name in row["link"] and row["net_bit_rate"] > 0 else "-" for row in rows]
    shown = {(row["label"], cell) for row, cell in zip(rows, cells) if cell != "-"}
    return cells * (len(shown) > len(dict(shown)))


def _found(row: dict[str, Any], notes: Sequence[str]) -> tuple[str, str, str]:
    if row["note"]:
        return "-", f"none [{notes.index(row['note']) + 1}]", "-"
    if row["method"] == "exact":
        return f"{row['ebn0_db']:.2f}", f"{row['range_m']:.4g}", "exact"
    metres, low, high = (float(f"{row[key]:.3g}")
                         for key in ("range_m", "range_low_m", "range_high_m"))
    return (str(Estimate(row["ebn0_db"], row["ebn0_db_margin"])), f"{metres:g}",
            f"{low:g} to {high:g}")


def table_of(rows: Rows) -> tuple[list[Sequence[str]], list[str]]:
    """The cells under their headings, and the notes that they refer to."""
    notes = list(dict.fromkeys(row["note"] for row in rows if row["note"]))
    has_gain = any(abs(row["channel_gain_db"]) > 0 for row in rows)
    columns = [
        ("", [row["label"] for row in rows]),
        ("Mbit/s", _numbers(rows, "bit_rate", ".4g", 1e6)),
        ("net", _differing(rows, "net_bit_rate", "bit_rate", ".4g", 1e6)),
        *((name, _changing(rows, name)) for name in _FOLLOW_THE_RATE),
        ("power (dBm)", _numbers(rows, "power_dbm", ".1f")),
        ("with training", _differing(rows, "total_power_dbm", "power_dbm", ".1f")),
        ("channel (dB)", _numbers(rows, "channel_gain_db", "+.1f") * has_gain),
        *zip(("Eb/N0 (dB)", "range (m)", "95% interval"),
             zip(*(_found(row, notes) for row in rows))),
        ("by the bound (23): Eb/N0 (dB)", _numbers(rows, "bound_ebn0_db", ".2f")),
        ("range (m)", _numbers(rows, "bound_range_m", ".4g"))]
    shown = [(title, *cells) for title, cells in columns if set(cells) - {"", "-"}]
    return [*zip(*shown)], [f"[{number}] {note}" for number, note in enumerate(notes, 1)]
