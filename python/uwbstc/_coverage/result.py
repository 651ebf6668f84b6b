# SPDX-License-Identifier: GPL-3.0-or-later
"""The class CoverageResult."""

import os
from dataclasses import dataclass
from typing import Any

from .._support.values import one_of, parse_named
from .._sweeps.figure import (SIZES, USERS_TEXT, add_legend_below, curve_style, find_fonts, literal,
                              new_axes, plot_path, save, wrapped)


@dataclass(frozen=True, repr=False)
class CoverageResult:
    """What coverage() found.

    A row has these keys. A number that it lacks is NaN.

    - `label`, `link`: what sets the link apart, and its settings at this rate.
    - `bit_rate`, `net_bit_rate`: in bit/s as whole samples allow, before and after training.
    - `power_dbm`, `total_power_dbm`: the mean power of the data, and that with the training.
    - `in_band`: under a mask, whether the signal lies in its band.
    - `frequency`: that of the path loss.
    - `ebn0_db`, `ebn0_db_margin`: what the link needs, as sweep() counts it, with 95%.
    - `method`: "exact", "counted" or "rare".
    - `channel_gain_db`: the channel's mean gain for the pulse, which that Eb/N0 leaves out.
    - `range_m`, `range_low_m`, `range_high_m`: the range, and its 95% interval.
    - `bound_ebn0_db`, `bound_range_m`: by the bound (23), for STOMP over flat fading.
    - `note`: why there is no range; empty if there is one.

    Attributes:
        title: the target, and the settings that the links share.
        assumptions: what the ranges rest on, in words.
        rows: a dictionary for each link and bit rate, as pandas takes them.
    """

    title: str
    assumptions: list[str]
    rows: list[dict[str, Any]]

    def plot(self, path: str | os.PathLike[str] | None = None, *, size: str = "screen") -> Any:
        """Draws range against bit rate with the 95% intervals, and returns the figure.

        The legend names the rates at which a link has no range.

        Args:
            path: a .png, .svg, .pdf, .eps or .pgf file to save.
            size: "screen", or "column" for a journal: 3.5 inches wide, and without a title.
        """
        from matplotlib import ticker

        path = None if path is None else plot_path(path)
        size = parse_named("size", one_of(*SIZES), size)
        ax, points = new_axes(size), SIZES[size][2]
        rates = [row["bit_rate"] / 1e6 for row in self.rows]
        ax.set(xscale="log", yscale="log", xlim=(min(rates) / 1.3, max(rates) * 1.3))
        ax.set_xlabel("bit rate before training (Mbit/s)", fontsize=points)
        ax.set_ylabel("range (m)", fontsize=points)
        ax.tick_params(labelsize=points)
        if all(row["note"] for row in self.rows):
            ax.set_ylim(1, 100)
        labels = dict.fromkeys(row["label"] for row in self.rows)
        legend = [_draw(ax, [row for row in self.rows if row["label"] == label], index)
                  for index, label in enumerate(labels)]
        for axis, (low, high) in ((ax.xaxis, ax.get_xlim()), (ax.yaxis, ax.get_ylim())):
            if high < 1000 * low:
                axis.set_major_locator(ticker.LogLocator(
                    subs=(1, 2, 5) if high > 6 * low else range(1, 10)))
            axis.set_major_formatter(ticker.FormatStrFormatter("%g"))
            axis.set_minor_formatter(ticker.NullFormatter())
        ax.grid(which="both", color="0.9")
        texts = [ax.set_title(literal(wrapped(self.title)) * (size == "screen"), fontsize=points),
                 *add_legend_below(ax, legend, points - 1)]
        for text in texts:
            text.set_gid(USERS_TEXT)
        find_fonts(texts)
        if path is not None:
            save(ax.figure, path, exact_size=size == "column")
        return ax.figure

    def __repr__(self) -> str:
        return f"<CoverageResult for {self.title}: {len(self.rows)} rows>"


def _draw(ax: Any, rows: list[dict[str, Any]], index: int) -> tuple[Any, str]:
    """Returns the legend's entry."""
    rows = sorted(rows, key=lambda row: row["bit_rate"])
    rates = [row["bit_rate"] / 1e6 for row in rows]
    line, = ax.plot(rates, [row["range_m"] for row in rows], **curve_style(index))
    for rate, row in zip(rates, rows):
        if not row["note"]:
            ax.vlines(rate, row["range_low_m"], row["range_high_m"], f"C{index}", linewidth=0.8)
    missing = ", ".join(f"{rate:.4g}" for rate, row in zip(rates, rows) if row["note"])
    return line, (rows[0]["label"] or "range") + (missing and f" (none at {missing} Mbit/s)")
