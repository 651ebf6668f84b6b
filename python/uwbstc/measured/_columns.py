# SPDX-License-Identifier: GPL-3.0-or-later
"""Works out what the columns of a table mean."""

import re
from collections import Counter
from typing import Optional

import numpy as np

from .._io.names import LABELS, ROLES, SIZES, role_of
from .._io.table import Column, Table
from .._support.printable import listed
from ._polar import from_polar, from_two_columns
from ._recording import TWO_COLUMN_LAYOUTS, Hints

_SHORTEST_SERIES = 8
_OF_GAINS = ("real", "imaginary", "phase", *SIZES)


Roles = dict[Optional[str], list[Column]]


def numbered_series(columns: list[Column]) -> list[Column]:
    """The longest runs of names such as CIR0, CIR1..., which features like FP_AMP1 are not."""
    stems = [re.sub(r"\d+(\D*)$", r"#\1", column.name[:200]) for column in columns]
    counts = Counter(stem for stem in stems if "#" in stem)
    longest = max(_SHORTEST_SERIES, *counts.values(), 0)
    return [column for column, stem in zip(columns, stems) if counts[stem] == longest]


def _role(column: Column, alone: bool) -> Optional[str]:
    role, steps = role_of(column.name), np.diff(column.values.real)
    if not column.name and len(steps) > 1 and np.all(steps == 1):
        return "index"
    if role in ("index", *LABELS) and column.fault is None and (
            alone or np.any(np.nan_to_num(column.values.real) % 1)):
        return None
    # A column "f" may be the sixth of a, b, c..., and a frequency may be a constant carrier.
    if role == "frequency" and not (np.all(steps[:8] > 0) or np.all(steps[:8] < 0)):
        return "index" if column.fault is None and not steps.any() else None
    return role


def sort_columns(columns: list[Column], hints: Hints) -> Roles:
    """The columns by role. Those of unknown name hold the gains if no other does."""
    roles: Roles = {role: [] for role in (None, *ROLES)}
    for column in columns:
        roles[_role(column, len(columns) == 1)].append(column)
    if roles["delay"]:
        roles["frequency"] = []
    elif not roles["frequency"] and roles[None] and (hints.delay_unit or hints.frequency_unit):
        roles["delay" if hints.delay_unit else "frequency"].append(roles[None].pop(0))
    if not any(roles[role] for role in ("real", "imaginary", *SIZES)):
        gains = {*roles[None], *roles["rx"], *roles["tx"]}
        roles["gain"] = [column for column in columns if column in gains]
        roles[None], roles["rx"], roles["tx"] = [], [], []
    return roles


def sort_series(series: list[Column]) -> Roles:
    """The roles of numbered columns that all hold gains, whatever they are called."""
    roles: Roles = {role: [] for role in (None, *ROLES)}
    for column in series:
        role = role_of(column.name)
        roles[role if role in _OF_GAINS else "gain"].append(column)
    return roles


def gains_of(
    table: Table, roles: Roles, hints: Hints
) -> tuple[list[np.ndarray], list[Column], Optional[str]]:
    """The vectors of gains, their columns, and the name of one that says it has no phase."""
    def pairs(first: list[Column], second: list[Column]) -> list[tuple[Column, Column]]:
        if len(first) != len(second):
            raise ValueError(f"columns {listed([column.name for column in first + second])} "
                             "must pair up as real and imaginary part, or magnitude and phase")
        return list(zip(first, second))

    numbers = table.numbers
    if roles["imaginary"]:
        return ([numbers(real) + 1j * numbers(imaginary)
                 for real, imaginary in pairs(roles["real"], roles["imaginary"])],
                roles["real"] + roles["imaginary"], None)
    sizes = roles["magnitude"] or roles["gain"] or roles["power"]
    if roles["phase"]:
        return ([from_polar(size.name, numbers(size), turn.name, numbers(turn), hints)
                 for size, turn in pairs(sizes, roles["phase"])], sizes + roles["phase"], None)
    used = roles["gain"] or roles["real"] or sizes
    if not used:
        raise ValueError(f"none of the columns {listed([c.name for c in table.columns])} "
                         "holds gains; name one gain, or two real and imag")
    vectors = [numbers(column, len(used) > 1) for column in used]
    if hints.layout in TWO_COLUMN_LAYOUTS and not np.iscomplexobj(vectors[0]):
        return from_two_columns(vectors, hints.layout), used, None
    return vectors, used, None if roles["gain"] or roles["real"] else used[0].name
