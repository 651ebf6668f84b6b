# SPDX-License-Identifier: GPL-3.0-or-later
"""Works out what the columns of a table mean."""

import re
from dataclasses import dataclass, field
from typing import Optional

import numpy as np

from ._layout import from_matrix, seconds_per_unit, with_delays
from ._recording import DELAY_UNIT, DELAY_UNITS, Hints, Recording, counted, listed

# The first role with a word of the name wins, so "real gain" is a real part.
_ROLES = {
    "imaginary": "im imag imaginary q quadrature",
    "real": "re real i inphase",
    "phase": "phase angle arg",
    "delay": "delay delays tau time times t toa \u03c4",
    "power": "power pdp db dbm",
    "magnitude": "magnitude mag abs",
    "gain": "gain gains amplitude amplitudes amp h value values cir coefficient",
    "response": "response realisation realization id measurement snapshot run channel",
    "index": "index idx n sample samples tap bin unnamed",
}
_LONG_UNITS = {"sec": "s", "seconds": "s", "milliseconds": "ms", "microseconds": "us",
               "usec": "us", "nanoseconds": "ns", "nsec": "ns", "picoseconds": "ps"}


@dataclass
class Column:
    """One column. A missing value is NaN."""

    name: str
    values: np.ndarray
    fault: Optional[str] = None  # about its first cell that is not a number
    labels: Optional[list[str]] = None


@dataclass
class Table:
    """Columns of equal length, and the line of the file for each row."""

    columns: list[Column]
    lines: list[int]
    notes: list[str] = field(default_factory=list)


def _words(name: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", name[:200])
    return [_LONG_UNITS.get(word, word) for word in re.findall(r"[^\W\d_]+", spaced.lower())]


def unit_of(name: str) -> Optional[str]:
    """The unit of time that ends a name such as "delay (ns)"."""
    words = _words(name)
    return words[-1] if words and words[-1] in DELAY_UNITS and not name[-1].isdigit() else None


def role_of(name: str) -> Optional[str]:
    """What a column or variable of this name holds, if the name says."""
    words = _words(name)
    if len(words) > 1 and unit_of(name):
        return "delay"
    role = next((role for role, known in _ROLES.items() if set(known.split()) & set(words)), None)
    # "response 2" is one of several responses, and "impulse response" no label either.
    if role in ("response", "index") and re.search(r"(?i)impulse|\d$", name):
        return "index" if "unnamed" in words else "gain"
    return role


def _numbers(table: Table, column: Column, may_end_early: bool = True) -> np.ndarray:
    """The values, which must have no gaps. A shorter column ends in zeros."""
    if column.fault:
        raise ValueError(column.fault)
    present = ~np.isnan(column.values)
    length = len(np.trim_zeros(present, "b")) if may_end_early else len(present)
    for index in np.flatnonzero(~np.isfinite(column.values[:length]))[:1]:
        where = f"column {column.name!r}" if column.name else "a column"
        raise ValueError(f"line {table.lines[index]}: {where} has no finite number")
    return np.where(present, column.values, 0)


def _counts_rows(column: Column) -> bool:
    return len(column.values) > 2 and bool(np.all(np.diff(column.values) == 1))


def _sort_columns(table: Table, hints: Hints) -> dict[Optional[str], list[Column]]:
    """The columns by role. Those of unknown name hold the gains if no other does."""
    roles: dict[Optional[str], list[Column]] = {role: [] for role in (None, *_ROLES)}
    for column in table.columns:
        role = role_of(column.name)
        if not column.name and _counts_rows(column):
            role = "index"
        elif role in ("index", "response") and column.fault is None and (
                len(table.columns) == 1 or np.any(np.nan_to_num(column.values.real) % 1)):
            role = None
        roles[role].append(column)
    if hints.delay_unit and not roles["delay"] and roles[None]:
        roles["delay"].append(roles[None].pop(0))
    if not any(roles[role] for role in ("gain", "real", "imaginary", "magnitude", "power")):
        roles["gain"], roles[None] = roles[None], []
    for role in ("delay", "response"):
        if len(roles[role]) > 1:
            names = listed([column.name for column in roles[role]])
            raise ValueError(f"columns {names} each give the {role}, but only one may")
    return roles


def _gains(
    table: Table, roles: dict[Optional[str], list[Column]]
) -> tuple[list[np.ndarray], list[Column]]:
    """A vector of gains for each response that has columns of its own, and those columns."""
    def pairs(first: list[Column], second: list[Column]) -> list[tuple[Column, Column]]:
        if len(first) != len(second):
            raise ValueError(f"columns {listed([column.name for column in first + second])} "
                             "must pair up as real and imaginary part, or magnitude and phase")
        return list(zip(first, second))

    def whole(column: Column) -> np.ndarray:
        return _numbers(table, column, may_end_early=False)

    if roles["imaginary"]:
        return ([whole(real) + 1j * whole(imaginary)
                 for real, imaginary in pairs(roles["real"], roles["imaginary"])],
                roles["real"] + roles["imaginary"])
    if roles["phase"]:
        sizes = roles["magnitude"] or roles["gain"] or roles["power"]
        gains = [_magnitude(size.name, whole(size)) * np.exp(1j * _radians(turn.name, whole(turn)))
                 for size, turn in pairs(sizes, roles["phase"])]
        return gains, sizes + roles["phase"]
    if signed := roles["gain"] or roles["real"]:
        return [_numbers(table, column, len(signed) > 1) for column in signed], signed
    for column in roles["magnitude"] + roles["power"]:
        raise ValueError(f"column {column.name!r} has no sign: add a phase column, "
                         "or give signed amplitudes in a column named gain")
    raise ValueError(f"none of the columns {listed([column.name for column in table.columns])} "
                     "holds gains; name one gain, or two real and imag")


def _magnitude(name: str, values: np.ndarray) -> np.ndarray:
    if {"db", "dbm"} & set(_words(name)):
        return 10 ** (values / 20)
    return np.sqrt(values) if role_of(name) == "power" else values


def _radians(name: str, values: np.ndarray) -> np.ndarray:
    if {"deg", "degrees"} & set(_words(name)) or "\u00b0" in name:
        return values * np.pi / 180
    if {"rad", "radians"} & set(_words(name)):
        return values
    raise ValueError(f"column {name!r} needs its unit in its name: deg or rad")


def _groups(table: Table, labelled: list[Column]) -> list[np.ndarray]:
    """The rows of each response."""
    if not labelled:
        return [np.arange(len(table.lines))]
    rows: dict[str, list[int]] = {}
    for index, label in enumerate(labelled[0].labels or labelled[0].values.tolist()):
        if label == "":
            raise ValueError(f"line {table.lines[index]}: column {labelled[0].name!r} is empty")
        rows.setdefault(str(label).casefold().rstrip("."), []).append(index)
    if len(rows) == len(table.lines) > 1:
        raise ValueError(f"column {labelled[0].name!r} makes each row a response of its own; "
                         "name it index if it only counts the rows")
    sizes = [f"{label!r} ({counted(len(indices), 'row')})" for label, indices in rows.items()]
    table.notes.append(f"Column {labelled[0].name!r} parts the responses: {listed(sizes)}.")
    return [np.array(indices) for indices in rows.values()]


def _check_order(table: Table, counter: Column, groups: list[np.ndarray]) -> None:
    for rows in groups:
        for index in rows[1:][np.diff(counter.values[rows]) != 1][:1]:
            raise ValueError(f"line {table.lines[index]}: column {counter.name!r} does not count "
                             "on by one; several responses need a column named response")


def from_table(table: Table, hints: Hints) -> Recording:
    """The responses in a table, by the names of its columns or else by its shape."""
    columns = [column for column in table.columns
               if column.name or column.fault or not np.isnan(column.values).all()]
    if not any(role_of(column.name) for column in columns):
        recording = _from_unnamed(Table(columns, table.lines), hints)
        recording.notes[:0] = table.notes
        return recording

    table = Table(columns, table.lines, table.notes)
    roles = _sort_columns(table, hints)
    vectors, used = _gains(table, roles)
    if hints.layout == "rows" or len(vectors) > 2 and not roles["delay"] + roles["response"]:
        # Names such as cir0, cir1... may count responses, or the samples of a row.
        recording = from_matrix(np.array(vectors).T, hints, table.lines)
    else:
        recording = _by_column(table, vectors, roles, hints)
        used = used + roles["delay"] + roles["response"]

    used_ids = set(map(id, used))
    unused = [column.name or "(no name)" for column in columns if id(column) not in used_ids]
    recording.notes[:0] = table.notes
    if unused:
        recording.notes.append(f"Skipped {counted(len(unused), 'column')}: {listed(unused)}.")
    return recording


def _by_column(table: Table, vectors: list[np.ndarray], roles: dict[Optional[str], list[Column]],
               hints: Hints) -> Recording:
    groups = _groups(table, roles["response"])
    gains = [vector[rows] for vector in vectors for rows in groups]
    for column in roles["delay"]:
        seconds = seconds_per_unit(unit_of(column.name), hints, f"column {column.name!r}")
        delays = _numbers(table, column, may_end_early=False) * seconds
        return with_delays(gains, [delays[rows] for _ in vectors for rows in groups], hints)
    if hints.layout == "rays":
        raise ValueError(f"rays need a column named delay, or a {DELAY_UNIT}")
    for column in roles["index"]:
        _check_order(table, column, groups)
    return Recording(gains)


def _from_unnamed(table: Table, hints: Hints) -> Recording:
    for column in table.columns:
        if column.fault:
            raise ValueError(column.fault)
    matrix = np.array([column.values for column in table.columns]).T
    return from_matrix(matrix, hints, table.lines)
