# SPDX-License-Identifier: GPL-3.0-or-later
"""Draws a spectrum under the emission masks."""

from typing import Any

import numpy as np

from .spectrum import BAND_LIMIT_DBM, MASKS, Spectrum, decibels

_POINTS = 2000
_HIGHEST = 14e9
_LOWEST_DBM = -105


def _tops(values: np.ndarray, count: int) -> np.ndarray:
    """The largest of each few values, as an analyser's peak detector shows them."""
    return np.maximum.reduceat(values[:count], np.arange(0, count, max(1, count // _POINTS)))


def figure_of(spectrum: Spectrum, mask: str, power_dbm: float) -> Any:
    """The Matplotlib figure of the spectrum at a power. `mask` is drawn bold."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(9, 5.5), layout="constrained")
    axes = figure.subplots()
    count = int(np.searchsorted(spectrum.frequencies, _HIGHEST))
    gigahertz = _tops(spectrum.frequencies, count) / 1e9
    continuous, whole = (decibels(_tops(values, count)) + power_dbm
                         for values in (spectrum.continuous_eirp, spectrum.eirp))
    axes.plot(gigahertz, continuous, color="C0", lw=1, label="continuous part")
    axes.fill_between(gigahertz, continuous, whole, color="#9ecae1", lw=0.5, label="lines")
    for known, colour in zip(MASKS.values(), ("C3", "C1", "C2")):
        rows = [row for row in known.limits if np.isfinite(row.mean_dbm)]
        edges = [0, *(min(row.high, _HIGHEST) / 1e9 for row in rows)]
        axes.stairs([row.mean_dbm for row in rows], edges, baseline=None, color=colour, zorder=3,
                    label=known.title, lw=2 if known.name == mask else 1,
                    ls="-" if known.name == mask else "--")
    top = max(BAND_LIMIT_DBM, decibels(spectrum.eirp.max()) + power_dbm)
    axes.set(xlabel="frequency (GHz)", ylabel="mean EIRP in the strongest direction (dBm/MHz)",
             xlim=(0, _HIGHEST / 1e9), ylim=(_LOWEST_DBM, top + 5))
    axes.grid(alpha=0.3)
    axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=5, frameon=False)
    return figure
