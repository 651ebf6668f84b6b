# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds the responses in a table, by what its columns mean."""

import itertools
import re
from collections import Counter
from dataclasses import replace
from typing import Optional

import numpy as np

from .._io.names import FREQUENCY_UNITS, LABELS, ROLES, SIZES, ports_of, role_of, unit_of
from .._io.table import Column, Table
from .._support.printable import counted, listed
from ._analysers import choose_ports, name_of, wanted_traces
from ._gains import from_polar, from_two_columns, with_silence
from ._grids import hertz, instrument_rate_in, seconds_per_unit, with_delays, with_frequencies
from ._matrices import from_matrix, time_axis
from ._recording import (AXES, DELAY_UNIT, LAYOUT, TWO_COLUMN_LAYOUTS, VARIABLE, Antennas, Hints,
                         Recording, antenna_grid, check_count)

_SHORTEST_SERIES = 8
_OF_GAINS = ("real", "imaginary", "phase", *SIZES)


Roles = dict[Optional[str], list[Column]]
_MANY_COLUMNS = 32
_SHORTEST_REPEAT = 4


def numbered_series(columns: list[Column]) -> list[Column]:
    """The longest runs of names such as CIR0, CIR1..., which features like FP_AMP1 are not."""
    stems = [re.sub(r"\d+(\D*)$", r"#\1", column.name[:200]) for column in columns]
    counts = Counter(stem for stem in stems if "#" in stem)
    longest = max(_SHORTEST_SERIES, *counts.values(), 0)
    return [column for column, stem in zip(columns, stems) if counts[stem] == longest]


def _role(column: Column, alone: bool) -> Optional[str]:
    role, steps = role_of(column.name), np.diff(column.values.real)
    if role == "frequency":  # A bad cell must not cost it its role.
        steps = steps[np.isfinite(steps)]
    if not column.name and len(steps) > 1 and np.all(steps == 1):
        return "index"
    if role in ("index", *LABELS) and column.fault is None and (
            alone or np.any(np.nan_to_num(column.values.real) % 1)):
        return None
    # A column "f" may be the sixth of a, b, c..., and a frequency may be a constant carrier.
    if role == "frequency" and not (np.all(steps[:8] > 0) or np.all(steps[:8] < 0) or (
            unit_of(column.name, FREQUENCY_UNITS) and np.all(steps >= 0) and steps[:8].any())):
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


def _labels(table: Table, column: Column) -> list[str]:
    labels = [str(label).casefold().rstrip(".") for label in column.labels or column.values]
    if "" in labels:
        raise ValueError(f"line {table.lines[labels.index('')]}: column {column.name!r} is empty")
    return labels


def _repeats(table: Table, grid: list[Column]) -> list[np.ndarray]:
    """The rows of each run through the same delays or frequencies."""
    rows = np.arange(len(table.lines))
    for column in grid[:1]:
        for period in np.flatnonzero(column.values == column.values[0])[1:2]:
            if period >= _SHORTEST_REPEAT and np.array_equal(
                    column.values[period:], column.values[:-period]):
                check_count(len(rows) // period)
                table.notes.append(f"Column {column.name!r} starts again every {period} rows, "
                                   "and so does a response.")
                return np.split(rows, rows[period::period])
    return [rows]


def _groups(table: Table, roles: Roles) -> tuple[list[np.ndarray], Optional[Antennas]]:
    """The rows of each response, and the antennas that the labels tell of."""
    names = listed([repr(column.name) for role in LABELS for column in roles[role]])
    keys = [list(zip(table.lines, *(_labels(table, column) for column in roles[role])))
            for role in LABELS]
    rows: dict[tuple, list[int]] = {}
    for index, key in enumerate(zip(*keys)):
        rows.setdefault(tuple(part[1:] for part in key), []).append(index)
    if len(rows) == 1:
        return _repeats(table, roles["delay"] + roles["frequency"]), None
    if len(rows) == len(table.lines):
        raise ValueError(f"column {names} makes each row a response of its own; "
                         "name it index if it only counts the rows")
    check_count(len(rows))
    sizes = [f"{'/'.join(sum(key, ()))!r} ({counted(len(indices), 'row')})"
             for key, indices in rows.items()]
    table.notes.append(f"Column {names} parts the responses: {listed(sizes)}.")
    order, antennas = antenna_grid(list(rows))
    groups = list(map(np.array, rows.values()))
    return [groups[index] for index in order], antennas


def _check_order(table: Table, counter: Column, groups: list[np.ndarray]) -> None:
    counts = table.numbers(counter)
    for rows in groups:
        for index in rows[1:][np.diff(counts[rows]) != 1][:1]:
            raise ValueError(f"line {table.lines[index]}: column {counter.name!r} does not count "
                             "on by one; several responses need a column named response")


def _by_column(table: Table, vectors: list[np.ndarray], roles: Roles, hints: Hints) -> Recording:
    groups, antennas = _groups(table, roles)
    check_count(len(vectors) * len(groups))
    gains = [vector[rows] for vector in vectors for rows in groups]
    grid = roles["delay"] + roles["frequency"]
    if len(grid) not in (0, 1, len(vectors)):
        raise ValueError(f"columns {listed([column.name for column in grid])} each give delays or "
                         "frequencies, but only one may, or one for each column of gains")
    if roles["delay"]:
        delays = [table.numbers(column, len(grid) > 1) * seconds_per_unit(
            unit_of(column.name), hints, f"column {column.name!r}") for column in grid]
        recording = with_delays(gains, [
            vector[rows] for vector in delays * (len(vectors) // len(grid)) for rows in groups
        ], hints)
    elif grid:
        first, *others = [
            hertz(table.numbers(column), unit_of(column.name, FREQUENCY_UNITS), hints,
                  f"column {column.name!r}")[rows] for column in grid for rows in groups]
        if not all(np.array_equal(first, other) for other in others):
            raise ValueError("the sweeps must all have the same frequencies")
        recording = with_frequencies(gains, first, hints)
    elif hints.layout == "rays":
        raise ValueError(f"rays need a column named delay, or a {DELAY_UNIT}")
    else:
        for column in roles["index"]:
            if np.ptp(column.values.real) or role_of(column.name) != "frequency":
                _check_order(table, column, groups)
        recording = Recording(gains)
    recording.antennas = antennas
    return recording


def _from_named(table: Table, hints: Hints) -> tuple[Recording, list[Column]]:
    """The responses, and the columns that gave them."""
    roles, series = sort_columns(table.columns, hints), numbered_series(table.columns)
    grid = roles["delay"] + roles["frequency"]
    labels = [column for role in LABELS for column in roles[role]]
    # Names such as cir0, cir1... may count responses, or the samples of a row.
    in_rows = hints.layout == "rows" or hints.axes[:1] == ("response",)
    in_series = set(series)
    if series and (in_rows or not grid or set(grid) == in_series):
        roles, grid = sort_series(series), []
    vectors, used, unsigned = gains_of(table, roles, hints)
    matrix = np.array(vectors).T
    if hints.layout != "columns" and not in_rows and len(vectors) >= _MANY_COLUMNS and (
            len(grid) == 1 and (time_axis(matrix) == 1 or len(matrix) == 1)):
        raise ValueError(f"column {grid[0].name!r} may give delays or frequencies, or describe "
                         f"each row, so give a {LAYOUT}: columns or rows, whichever are responses")

    if in_rows or not grid and (len(hints.axes) > 1 or len(vectors) > 2 and (
            not labels or series and hints.layout != "columns" and time_axis(matrix) != 0)):
        layout = None if hints.layout in TWO_COLUMN_LAYOUTS else hints.layout
        recording = from_matrix(matrix, replace(hints, layout=layout), table.lines)
    else:
        if len(hints.axes) > 2:
            raise ValueError(f"{AXES} has {len(hints.axes)} names, but a table has two axes; "
                             "for antennas, give it columns named rx and tx")
        roles.update({role: [c for c in labels if role_of(c.name) == role] for role in LABELS})
        recording = _by_column(table, vectors, roles, hints)
        used = used + grid + labels
    recording.unsigned = unsigned and f"column {unsigned!r}"
    return recording, used


def _chosen(table: Table, hints: Hints,
            warnings: list[str]) -> tuple[list[Column], Optional[Antennas]]:
    """The columns without the gains that are not wanted, and the antennas of S-parameters."""
    frame = [column for column in table.columns if not ports_of(column.name)
             and role_of(column.name) in ("delay", "frequency", *LABELS)]
    names, ports_wanted = wanted_traces(
        [column.name for column in table.columns if ports_of(column.name)], hints.variable)
    kept = set(names)
    by_ports: dict[tuple[int, int], list[Column]] = {}
    for column in table.columns:
        if column.name in kept and (ports := ports_of(column.name)):
            by_ports.setdefault(ports, []).append(column)
    # S11, S12... may also be the eleventh and twelfth of S0, S1...
    if by_ports and not any(column.name.lower() == "s10" for column in table.columns):
        traces = {ports: gains_of(table, sort_columns(columns, hints), hints)[0]
                  for ports, columns in by_ports.items()}
        chosen, antennas, note = choose_ports(
            {ports: sweeps[0] for ports, sweeps in traces.items()}, ports_wanted)
        table.notes.append(note)
        warnings += [f"{name_of(ports)} has {len(traces[ports])} traces, each taken as a response; "
                     f"to choose one, give its name as the {VARIABLE}."
                     for ports in chosen if len(traces[ports]) > 1]
        frame = frame or [column for column in table.columns[:1] if not ports_of(column.name)]
        return frame + [column for ports in chosen for column in by_ports[ports]], antennas
    if hints.variable is None:
        return table.columns, None
    wanted = {name.strip().casefold() for name in hints.variable.split(",")}
    named = [column for column in table.columns if column.name.casefold() in wanted]
    if len(named) < len(wanted):
        raise ValueError(f"{VARIABLE} is {hints.variable!r}, "
                         f"but the columns are {listed([c.name for c in table.columns])}")
    return [column for column in frame if column not in named] + named, None


def from_table(table: Table, hints: Hints) -> Recording:
    """The responses in a table, by the names of its columns or else by its shape."""
    table = replace(table, columns=[
        replace(column, values=with_silence(column.values, column.name, hints))
        for column in table.columns
        if column.name or column.fault or not np.isnan(column.values).all()])
    warnings: list[str] = []
    columns, antennas = (_chosen(table, hints, warnings) if any(c.name for c in table.columns)
                         else (table.columns, None))
    if numbered_series(columns) or any(role_of(column.name) for column in columns):
        recording, used = _from_named(replace(table, columns=columns), hints)
        if antennas and len(recording.gains) == antennas.tx * antennas.rx:
            recording.antennas = antennas
    else:
        for column in columns:
            if column.fault:
                raise ValueError(column.fault)
        matrix = np.array([column.values for column in columns]).T
        recording, used = from_matrix(matrix, hints, table.lines), columns
    if recording.delays is None and recording.frequencies is None and not recording.sample_rate:
        recording.sample_rate = next(filter(None, itertools.starmap(instrument_rate_in,
                                                                    table.settings)), None)
    recording.notes[:0] = table.notes
    recording.warnings += warnings
    taken = set(used)
    if unused := [column.name or "(no name)" for column in table.columns if column not in taken]:
        recording.notes.append(f"Skipped {counted(len(unused), 'column')}: {listed(unused)}.")
    return recording
