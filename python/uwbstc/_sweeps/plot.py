# SPDX-License-Identifier: GPL-3.0-or-later
"""Error-rate plots."""

import errno
import os
import textwrap
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from .._support.printable import printable
from .._support.values import as_list, list_of_type
from .labels import labels_of, title_of
from .result import SweepResult

_MARKERS = "osD^P<X>*"  # nine, against ten colours, so that pairs do not repeat soon
_LIMIT_STYLE: dict[str, Any] = {"marker": "v", "linestyle": "none", "markerfacecolor": "none"}
_THEORY_STYLES = {"exact": "--", "bound": ":"}
_MOST_LABELS_INSIDE = 6


def plot_path(path: str | os.PathLike[str]) -> Path:
    """The path, if a plot can be saved there."""
    path = Path(path)
    if path.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise ValueError(f"expected a plot file ending in .png, .svg or .pdf, not {str(path)!r}")
    if not path.parent.is_dir():
        raise FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT), str(path.parent))
    if path.is_dir():
        raise IsADirectoryError(errno.EISDIR, os.strerror(errno.EISDIR), str(path))
    return path


def plot(results: SweepResult | Iterable[SweepResult], path: str | os.PathLike[str] | None = None,
         *, labels: Sequence[str] | None = None, title: str | None = None, theory: bool = True,
         ax: Any = None) -> Any:
    """Draws symbol error rates with their 95% intervals, and returns the Matplotlib figure.

    A point without errors is an open triangle at its upper limit. One without noise has no
    place on the axis and is left out.

    Args:
        path: a .png, .svg or .pdf file to save.
        labels: one for each result; by default, the settings in which they differ.
        title: by default, the settings that they share.
        theory: also draw the exact rate, or else a bound, for the links that have one.
        ax: Matplotlib axes to draw on, instead of a new figure.
    """
    from matplotlib.figure import Figure
    from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter

    results = list_of_type(SweepResult, results)
    if labels is None:
        labels = [label or "simulated" for label in labels_of(results)]
    labels = as_list(labels)
    if len(labels) != len(results):
        raise ValueError(f"expected {len(results)} labels, one for each curve, not {len(labels)}")
    path = None if path is None else plot_path(path)
    if ax is None:
        ax = Figure(figsize=(7, 5)).add_subplot()

    ax.set(yscale="log", xlabel="$E_b/N_0$ (dB)", ylabel="Symbol error rate")
    ax.xaxis.set_major_locator(MaxNLocator(steps=[1, 2, 5, 10]))
    ax.yaxis.set_major_locator(LogLocator(numticks=20))
    ax.yaxis.set_minor_locator(LogLocator(subs=np.arange(2, 10), numticks=20))
    ax.yaxis.set_minor_formatter(NullFormatter())
    ax.grid(which="major", alpha=0.4)
    ax.grid(which="minor", alpha=0.12)
    ax.set_title(_literal(_wrapped(title_of(results)) if title is None else title),
                 fontsize="medium")
    legend = [(_draw_curve(ax, result, index), label)
              for index, (result, label) in enumerate(zip(results, labels))]
    if any((result.upper_limit & _drawable(result)).any() for result in results):
        legend.append((ax.plot([], [], color="gray", **_LIMIT_STYLE)[0], "no errors: upper limit"))
    # The range is that of the measurements: theory may fall far below them.
    bottom, top = _exponent_range(ax)
    if theory:
        kinds = {_draw_theory(ax, result, index) for index, result in enumerate(results)}
        legend += [(ax.plot([], [], style, color="gray")[0], f"theory: {kind}")
                   for kind, style in _THEORY_STYLES.items() if kind in kinds]
    ax.set_ylim(10 ** np.floor(bottom - 0.05), min(10 ** np.ceil(top + 0.05), 1.05))
    _draw_legend(ax, legend)
    if path is not None:
        ax.figure.savefig(path, dpi=150, bbox_inches="tight")
    return ax.figure


def _exponent_range(ax: Any) -> tuple[float, float]:
    """Of the lines so far. Not from dataLim, into which Matplotlib 3.10 mixes logarithms."""
    rates = [rate for line in ax.get_lines() for _, rate in line.get_xydata() if rate > 0]
    return (np.log10(min(rates)), np.log10(max(rates))) if rates else (-3, 0)


def _wrapped(settings: str) -> str:
    """Breaks lines between settings, so that each name keeps its value."""
    glued = ", ".join(part.replace(" ", "\0") for part in settings.split(", "))
    return textwrap.fill(glued, 80, break_on_hyphens=False).replace("\0", " ")


def _literal(text: object) -> str:
    """Matplotlib reads text between dollar signs as mathematics."""
    return printable(text, keep="\n").replace("$", r"\$")


def _drawable(result: SweepResult) -> Any:
    return np.isfinite(result.ebn0_db) & (result.bursts > 0)


def _draw_curve(ax: Any, result: SweepResult, index: int) -> Any:
    order = np.argsort(result.ebn0_db)
    order = order[_drawable(result)[order]]
    measured, limits = order[~result.upper_limit[order]], order[result.upper_limit[order]]
    ax.vlines(result.ebn0_db[measured], result.ser_low[measured], result.ser_high[measured],
              color=f"C{index}", linewidth=1)
    for ends in (result.ser_low, result.ser_high):
        ax.plot(result.ebn0_db[measured], ends[measured], "_", color=f"C{index}", markersize=4)
    # Curves with as many bursts have the same limit, so the sizes differ to keep each in view.
    ax.plot(result.ebn0_db[limits], result.ser_high[limits], color=f"C{index}",
            markersize=5 + 2.5 * (index % 4), **_LIMIT_STYLE)
    return ax.plot(result.ebn0_db[measured], result.ser[measured], color=f"C{index}",
                   marker=_MARKERS[index % len(_MARKERS)], markersize=4, linewidth=1.2)[0]


def _draw_theory(ax: Any, result: SweepResult, index: int) -> str | None:
    """Returns which kind of curve it drew, if any."""
    from ..theory import exact_ser, ser_bound

    link, measured = result.link, result.ebn0_db[_drawable(result)]
    if link is None or measured.size == 0:
        return None
    margin = 0.5 if measured.size == 1 else 0.0
    ebn0_db = np.linspace(measured.min() - margin, measured.max() + margin, 60)
    for kind, formula in (("exact", exact_ser), ("bound", ser_bound)):
        ser = formula(link, ebn0_db)
        if ser is not None:
            ax.plot(ebn0_db, ser, _THEORY_STYLES[kind], color=f"C{index}", linewidth=1.2)
            return kind
    return None


def _draw_legend(ax: Any, entries: Sequence[tuple[Any, str]]) -> None:
    place: dict[str, Any] = {"loc": "best"}
    if len(entries) > _MOST_LABELS_INSIDE:
        place = {"loc": "upper left", "bbox_to_anchor": (1.01, 1)}
    # The texts are set afterwards, as Matplotlib drops a label that starts with "_".
    legend = ax.legend([line for line, _ in entries], ["?"] * len(entries), fontsize="small",
                       **place)
    for text, (_, label) in zip(legend.get_texts(), entries):
        text.set_text(_literal(label))
