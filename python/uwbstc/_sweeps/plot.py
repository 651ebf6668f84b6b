# SPDX-License-Identifier: GPL-3.0-or-later
"""Error-rate plots."""

import logging
import os
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from .._support.values import as_list, one_of, parse_named
from ..link._settings import SETTINGS
from .curve import RATES, check_measured, rate_of
from .figure import (SIZES, USERS_TEXT, add_legend, add_legend_below, curve_style, find_fonts,
                     literal, new_axes, plot_path, save, wrapped)
from .labels import (EBN0, Series, labels_of, origin_of, parse_axis, series_of, title_of,
                     without_idle_fec)
from .result import SweepResult
from .tally import PacketTally

_LIMIT_STYLE: dict[str, Any] = {"marker": "v", "linestyle": "none", "markerfacecolor": "none",
                                "markersize": 4, "markeredgewidth": 0.7}
_THEORY_STYLES = {"exact": (0, (2, 2)), "bound": ":"}
_MOST_LABELS_INSIDE = 6
_MOST_LETTERS_IN_A_COLUMN = 40
_log = logging.getLogger("gnuradio.uwbstc")


def plot(results: SweepResult | Iterable[SweepResult], path: str | os.PathLike[str] | None = None,
         *, labels: Sequence[str] | None = None, title: str | None = None, theory: bool = True,
         ax: Any = None, x: str = "ebn0", y: str = "ser", size: str = "screen") -> Any:
    """Draws error rates with their 95% intervals, and returns the Matplotlib figure.

    Where a curve runs out of errors, an open triangle marks the upper limit. A point without
    noise has no place on the axis of Eb/N0, and is left out.

    Args:
        path: a .png, .svg, .pdf, .eps or .pgf file to save.
        labels: one for each curve; by default, the settings in which they differ.
        title: by default, the settings that they share.
        theory: also draw the exact rate, or else a bound, for the links that have one.
        ax: Matplotlib axes to draw on, instead of a new figure.
        x: "ebn0", or a numeric setting such as "window". A curve then joins the results that
            differ in that setting alone, at one Eb/N0.
        y: "ser", "ber", "byte_ber" or "per": the rate of wrong symbols, of wrong bits in their
            binary numbers or in the bytes that they carry, or of wrong bursts; of a radio,
            "per" is that of lost and damaged packets. "coded_ber" is the rate after any error
            correction; "information" and "outage" are those of a sweep with `soft`.
        size: "screen", or "column" for a journal: 3.5 inches wide, and without a default title.
    """
    x, y = parse_named("x", parse_axis, x), parse_named("y", one_of(*RATES), y)
    size = parse_named("size", one_of(*SIZES), size)
    results = _checked_results(results)
    check_measured(results, y)
    if y == "byte_ber" and any(np.any(np.isnan(result.byte_ber) & (result.ser >= 0))
                               for result in results):
        _log.warning("The plot leaves out points without a byte_ber: those from release 1.0 or a "
                     "radio, and rare ones with errors in more than one burst of 1000.")
    if y == "per" and any(
            origin_of(result.settings) == "measured" and not isinstance(point.tally, PacketTally)
            for result in results for point in result._points):
        _log.warning("Release 1.1 did not record lost packets. Its measured points show the share "
                     "of those heard that had a wrong symbol before error correction.")
    lines = series_of(results, x, y)
    settings = [line.settings for line in lines]
    if y != "per":
        settings = without_idle_fec(settings)
    labels = as_list([label or origin_of(curve) for label, curve
                      in zip(labels_of(settings), settings)] if labels is None else labels)
    if len(labels) != len(lines):
        raise ValueError(f"expected {len(lines)} labels, one for each curve, not {len(labels)}")
    if title is None:
        title = wrapped(title_of(settings)) if size == "screen" else ""
    path = None if path is None else plot_path(path)
    if ax is not None and not hasattr(ax, "set_yscale"):
        raise ValueError(f"ax is {ax!r:.60}, but must be one Matplotlib Axes")

    points = SIZES[size][2] if ax is None else None  # the user's axes keep their type
    ax = new_axes(size) if ax is None else ax
    _set_axes(ax, x, y, lines, points)
    legend = _draw_lines(ax, lines, labels, y, theory)
    texts = [ax.set_title(literal(title), fontsize=points or "medium"),
             *_draw_legend(ax, legend, points, may_stand_beside=size == "screen")]
    for text in texts:
        text.set_gid(USERS_TEXT)
    find_fonts(texts)
    if path is not None:
        save(ax.figure, path, exact_size=size == "column")
    return ax.figure


def _checked_results(results: Any) -> list[SweepResult]:
    items = as_list(results)
    for item in items or [items]:
        if not isinstance(item, SweepResult):
            advice = ("read a file with load_results()" if isinstance(item, (str, os.PathLike))
                      else "sweep() and compare() make them")
            raise ValueError(f"expected one or more SweepResult objects, not {item!r:.60}: "
                             f"{advice}")
    return items


def _set_axes(ax: Any, x: str, y: str, lines: Sequence[Series], points: int | None) -> None:
    from matplotlib import ticker

    ax.set_ylabel(RATES[y], fontsize=points)
    ax.set_xlabel("$E_b/N_0$ (dB)" if x == EBN0 else x.replace("_", " "), fontsize=points)
    whole = all(isinstance(place, int) for line in lines for place, _ in line.points)
    ax.xaxis.set_major_locator(ticker.MaxNLocator("auto", steps=[1, 2, 5, 10], integer=whole))
    if x in SETTINGS and SETTINGS[x].unit:
        ax.xaxis.set_major_formatter(ticker.EngFormatter(SETTINGS[x].unit))
    if y != "information":
        ax.set_yscale("log")
        ax.yaxis.set_major_locator(ticker.LogLocator(numticks=20))
        ax.yaxis.set_minor_locator(ticker.LogLocator(subs=range(2, 10), numticks=20))
        ax.yaxis.set_minor_formatter(ticker.NullFormatter())
    if points:
        ax.tick_params(labelsize=points)
    # Greys, as EPS has no transparency.
    ax.set_axisbelow(True)
    ax.grid(which="major", color="0.85")
    ax.grid(which="minor", color="0.95")


def _draw_lines(ax: Any, lines: Sequence[Series], labels: Sequence[str], y: str,
                theory: bool) -> list[tuple[Any, str]]:
    """Returns the legend's entries."""
    legend = [(_draw_line(ax, line, index, y), label)
              for index, (line, label) in enumerate(zip(lines, labels))]
    if y == "information":
        ax.set_ylim(min(0, ax.dataLim.y0), 1.02)
        return legend
    if any(rate_of(tally, y).value == 0 for line in lines for _, tally in line.points):
        legend.append((ax.plot([], [], color="gray", **_LIMIT_STYLE)[0], "no errors: upper limit"))
    # The range is that of the measurements: theory may fall far below them.
    drawn = [value for line in ax.lines for value in line.get_ydata() if value > 0]
    bottom, top = np.log10([min(drawn, default=1e-3), max(drawn, default=1)])
    kinds = {_draw_theory(ax, line, index, y) for index, line in enumerate(lines) if theory}
    legend += [(ax.plot([], [], linestyle=style, color="gray", linewidth=0.8)[0], f"theory: {kind}")
               for kind, style in _THEORY_STYLES.items() if kind in kinds]
    ax.set_ylim(10 ** np.floor(bottom - 0.05), min(10 ** np.ceil(top + 0.05), 1.05))
    return legend


def _draw_line(ax: Any, line: Series, index: int, y: str) -> Any:
    places = np.array([place for place, _ in line.points])
    rate, low, high = np.reshape([rate_of(tally, y) for _, tally in line.points], (-1, 3)).T
    measured = rate > (-np.inf if y == "information" else 0)
    ax.vlines(places[measured], low[measured], high[measured], color=f"C{index}", linewidth=0.8)
    for ends in (low, high):
        ax.plot(places[measured], ends[measured], "_", color=f"C{index}", markersize=3,
                markeredgewidth=0.8)
    # Of a row of limits, only those next to a measurement say anything new.
    beside = np.convolve(np.pad(measured, 1), [1, 0, 1], "valid") > 0 if measured.any() else True
    ax.plot(places[~measured & beside], high[~measured & beside], color=f"C{index}", **_LIMIT_STYLE)
    return ax.plot(places[measured], rate[measured], **curve_style(index))[0]


def _draw_theory(ax: Any, line: Series, index: int, y: str) -> str | None:
    """Returns which kind of curve it drew, if any."""
    from ..theory import ber_bound, exact_ber, exact_ser, ser_bound

    link = line.source.link if line.source and line.points else None
    if link is None or y not in ("ser", "ber", "" if link.fec else "coded_ber"):
        return None
    formulas = (exact_ser, ser_bound) if y == "ser" else (exact_ber, ber_bound)
    margin = 0.5 if len(line.points) == 1 else 0.0
    ebn0_db = np.linspace(line.points[0][0] - margin, line.points[-1][0] + margin, 60)
    for kind, formula in zip(_THEORY_STYLES, formulas):
        rate = formula(link, ebn0_db)
        if rate is not None:
            ax.plot(ebn0_db, rate, linestyle=_THEORY_STYLES[kind], color=f"C{index}", linewidth=0.8)
            return kind
    return None


def _draw_legend(ax: Any, entries: Sequence[tuple[Any, str]], points: int | None,
                 may_stand_beside: bool) -> list[Any]:
    if points and not may_stand_beside and max(
            len(label) for _, label in entries) > _MOST_LETTERS_IN_A_COLUMN:
        return add_legend_below(ax, entries, points - 1.5)
    place: dict[str, Any] = {"loc": "best"}
    if len(entries) > _MOST_LABELS_INSIDE and may_stand_beside:
        place = {"loc": "upper left", "bbox_to_anchor": (1.01, 1)}
        if points:
            ax.figure.set_layout_engine("none")  # it would shrink the axes to make room
    return add_legend(ax, entries, framealpha=1, fontsize=points - 1.5 if points else "small",
                      **place)
